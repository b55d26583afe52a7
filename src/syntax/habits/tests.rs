use crate::diagnostic::Source;
use crate::syntax::{Dialect, parse};

/// The lines offered for the script's one mistake, parted by `; `.
fn offer(script: &str) -> String {
    let errors = parse(&Source::new("", script), Dialect::Script).errors;
    let [error] = &errors[..] else {
        return format!("{} errors", errors.len());
    };

    let lines = error.help().first().and_then(|help| help.split_once('\n'));
    lines.map_or(format!("no offer: {error}"), |(_, lines)| {
        lines.replace('\n', "; ")
    })
}

/// Each line of the table is a script, in which `¶` is a line break, an arrow and the offer.
#[track_caller]
fn assert_offers(table: &str) {
    let rows = table
        .lines()
        .filter_map(|row| row.trim().split_once(" => "));
    let wrong: Vec<String> = rows
        .map(|(script, wanted)| (script, wanted, offer(&script.replace('¶', "\n"))))
        .filter(|(_, wanted, found)| found != wanted)
        .map(|(script, wanted, found)| format!("{script}\n  wanted {wanted}\n  found  {found}"))
        .collect();

    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn formulas_of_r_and_python() {
    assert_offers(
        r#"
        model A:B => model A*B
        model y ~ A + B => response y; model A + B
        model log(gain) ~ diet*pen => response gain = log(gain); model diet*pen
        model y ~ A + B + A:B + x => response y; model A*B + x
        model y ~ A + B + C + A:B => response y; model A + B + C + A*B
        model A*(B + C) => model A + B + C + A*B + A*C
        model A*B*C - A:B:C => model A*B + A*C + B*C
        model y ~ 0 + A => response y; model A
        model y ~ 1 => response y; model 1
        model A/B => factor B in A; model A + B
        model A/B/C => factor B in A; factor C in A*B; model A + B + C
        model y ~ A + B %in% A => factor B in A; response y; model A + B
        covariate x¶model A/x => model A*x
        factor B = "Pen no": 1..3¶model A/B => factor B = "Pen no" in A: 1..3; model A + B
        cbind(a, b) ~ A => response a, b; model A
        y ~ A + log(age) + I(x^2) => response y; covariate log_age = log(age); covariate x2 = x^2; model A + log_age + x2
        y ~ poly(x, 2) => response y; covariate x, x2 = x^2; model x + x2
        fit <- lm(d$y ~ factor(A)*`Dose (mg)`, data = d) => factor A; factor Dose_mg = "Dose (mg)"; response y; model A*Dose_mg
        fit = smf.ols("np.log(y) ~ C(site, Sum) + x", data=d).fit() => factor site; response y = log(y); model site + x
        smf.mixedlm('y ~ A', d, groups=d["block"]) => response y; model A; random block
        oneway.test(y ~ group) => response y; model group; variance by group
        lm(y ~ A, weights = 1/se^2) => response y; model A; weight w = 1/se^2
        "#,
    );
}

#[test]
fn random_terms_of_lme4_nlme_and_aov() {
    assert_offers(
        r#"
        model A + (1|block) => model A; random block
        model y ~ A*B + (1 | rep/block) => response y; model A*B; random rep/block
        model A + 1|block => model A; random block
        lmer(y ~ A + (1|block) + (1|block:A), d) => response y; model A; random block, block*A
        covariate x¶model A + x + (x | id) => model A + x; random id
        model A*B + Error(block/A) => model A*B; random block/A
        summary(aov(y ~ A*B + Error(block/(A + B)))) => response y; model A*B; random block, block*A, block*B
        aov(y ~ A*B + Error(subject/(A*B))) => response y; model A*B; repeated A, B in subject
        (1|block) => random block
        Error(block/A) => random block/A
        random (1|block) => random block
        random 1|rep/block => random rep/block
        random = ~1|block/A => random block/A
        random block + block:A => random block, block*A
        random pen in diet => factor pen in diet; random pen
        lme(y ~ A, random = list(b = ~1, p = ~1)) => response y; model A; random b/p
        gls(y ~ A, correlation = corAR1(form = ~ week | id), weights = varIdent(form = ~1|A)) => response y; model A; repeated week in id using ar1; variance by A
        mmrm(y ~ arm*visit + us(visit | id)) => response y; model arm*visit; repeated visit in id using unstructured
        aov_ez("id", "y", d, between = "g", within = c("a", "b")) => factor g, a, b, id; response y; model g*a*b; repeated a, b in id
        "#,
    );
}

#[test]
fn other_calls() {
    assert_offers(
        r#"
        emmeans(fit, pairwise ~ A | B, adjust = "holm") => means A by B; compare A by B adjust holm
        pairs(emmeans(fit, "A")) => compare A
        TukeyHSD(fit, "A") => compare A
        car::Anova(fit, type = "III") => anova type III
        anova(fit) => anova type 1
        leveneTest(y ~ A) => diagnose
        d <- read.csv("trial.csv") => data "trial.csv"
        "#,
    );
}

#[test]
fn statements_of_sas() {
    assert_offers(
        r#"
        class block A(ref='1') B; => factor block, A, B
        model block water N water*N => model block + water*N
        model A|B => model A*B
        model gain = diet|pen / ss3; => response gain; model diet*pen
        model gain = diet pen(diet); => factor pen in diet; response gain; model diet + pen
        MODEL a b = A|B|C@2 / nouni; => response a, b; model A*B + A*C + B*C
        model y = A x x*x; => response y; covariate x2 = x*x; model A + x + x2
        model y = A / solution ddfm=kr; => response y; model A
        model y = A/B => factor B in A; response y; model A + B
        proc mixed; class A b; model y = A; random b; run; => factor A, b; response y; model A; random b
        random block block*A; => random block, block*A
        random rep block(rep) / test; => factor block in rep; random rep, block
        random intercept A / subject=block; => random block, block*A
        random block / subject=site => random site*block
        repeated time / subject=id type=un => repeated time in id using unstructured
        repeated time / type=ar(1) sub=id(arm) r; => factor id in arm; repeated time in id using ar1
        repeated / subject=id type=cs; => random id
        repeated / group=site; => variance by site
        lsmeans A / pdiff adjust=bon; => means A; compare A adjust bonferroni
        lsmeans A*B / slice=B; => means A*B; test A by B
        lsmeans A / pdiff=control('no salt'); => means A; compare A vs "no salt"
        means A / tukey hovtest; => means A; compare A adjust tukey; diagnose
        test h=water e=block*water => test water against block*water
        label y = 'Grain yield'; => label y "Grain yield"
        "#,
    );
}

#[test]
fn commands_of_spss_and_genstat() {
    assert_offers(
        r#"
        UNIANOVA y BY A block WITH x¶ /RANDOM=block¶ /POSTHOC=A(TUKEY)¶ /DESIGN=x A block. => factor A, block; response y; covariate x; model x + A + block; random block; compare A adjust tukey
        GLM t1 t2 BY g¶ /WSFACTOR=time 2 Polynomial¶ /PRINT=ETASQ¶ /DESIGN=g. => factor time: t1, t2; factor g; factor subject = row(); model g*time; repeated time in subject; anova with sizes
        /RANDOM=INTERCEPT | SUBJECT(school) COVTYPE(VC) => random school
        /REPEATED=time | SUBJECT(id) COVTYPE(UN). => repeated time in id using unstructured
        /EMMEANS=TABLES(A*B) COMPARE(A) ADJ(SIDAK) => means A*B; compare A by B adjust sidak
        BLOCKSTRUCTURE block/wplot/subplot => random block/wplot/subplot
        BLOCKS row*col => random row, col, row*col
        TREATMENTSTRUCTURE A + B + A.B => model A*B
        VCOMPONENTS [FIXED=A*B] RANDOM=rep + rep.block => model A*B; random rep, rep*block
        ANOVA [FPROB=yes] yield => response yield; anova
        "#,
    );
}

#[test]
fn statements_that_are_nearly_ours() {
    assert_offers(
        r#"
        compare diet | sex => compare diet by sex
        means A:B|C => means A*B by C
        test A:B => test A*B
        R(A:B | mu, A) => R(A*B | mu, A)
        data "t.csv"¶where sex = f => data "t.csv" where sex = f
        data trial.csv => data "trial.csv"
        factor A B => factor A, B
        response log(yield) => response yield = log(yield)
        response "Yield (t/ha)" => response y = "Yield (t/ha)"
        covariate log(age) => covariate log_age = log(age)
        estimate mu1. = mu2. => test mu1. = mu2.
        Anova type 2 => anova type 2
        anova; => anova
        fixed A B => fixed A, B
        repeated time task within id using ar(1) => repeated time, task in id using ar1
        variance site => variance by site
        variance by A, B => variance by A*B
        weight 1/se^2 => weight w = 1/se^2
        label yield Grain yield (t/ha) => label yield "Grain yield (t/ha)"
        power => power anova
        power A target 0.9 => power test A target 0.9
        power anova target 90% => power anova target 0.9
        anova type=3 => anova type 3
        compare A Tukey => compare A adjust tukey
        repeated time in id type=un => repeated time in id using unstructured
        factor A, B¶means A B => means A; means B
        response y ~ A, data = d => response y; model A
        random block / subject=¶anova => random block
        anova sizes => anova with sizes
        compare A with effect sizes => compare A with sizes
        set apa => set style apa
        set style = apa => set style apa
        "#,
    );
}

#[test]
fn nothing_is_offered_that_would_mean_something_else() {
    let scripts = [
        "model y ~ s(x) + A",
        "model y ~ A + offset(n)",
        "model y ~ .",
        "model A*B using weighted",
        "model (A+B+C+D+E+F+G+H+I+J)*(a+b+c+d+e+f+g+h+i+j)^9",
        "where sex = f",
        "alpha = 0.05",
        "test mu1 mu2 = e",
    ];

    for script in scripts {
        assert!(
            offer(script).starts_with("no offer"),
            "{script}: {}",
            offer(script)
        );
    }
}

/// Any jumble of the other languages' tokens is refused calmly, and what is offered parses.
#[test]
fn offers_for_jumbled_statements_parse() {
    let starts =
        "model random repeated lsmeans test lmer( UNIANOVA / BLOCKS y label weight power fixed";
    let pieces = "A B μ 1 2 ~ + - * : / | = , ; @ ^ . $ ( ) (A) (1|A) Error C poly by in e h subject type 'é' %in% random";
    let [starts, pieces] = [starts, pieces].map(|text| Vec::from_iter(text.split(' ')));
    let mut random = fastrand::Rng::with_seed(1);

    let mut offers = 0;
    for _ in 0..3_000 {
        let mut text = starts[random.usize(..starts.len())].to_owned();
        for _ in 0..random.usize(..6) {
            text += &format!(" {}", pieces[random.usize(..pieces.len())]);
        }
        text += if text.starts_with("lmer") { ")" } else { "" };

        for error in parse(&Source::new("", &text), Dialect::Script).errors {
            for (_, lines) in error.help().iter().filter_map(|help| help.split_once('\n')) {
                let errors = parse(&Source::new("", lines), Dialect::Script).errors;
                assert!(errors.is_empty(), "{text} is answered with {lines}");
                offers += 1;
            }
        }
    }
    assert!(offers > 100, "{offers}");
}
