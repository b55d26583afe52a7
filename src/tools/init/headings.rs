//! What a column's heading says of it, in the usual words of agronomy, animal science, psychology
//! and medicine.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// What such experiments are run to measure.
    Outcome,
    /// Some other measurement.
    Measurement,
    /// A measurement made before the treatments.
    Baseline,
    /// A property that a subject brings, such as its age.
    Attribute,
    Treatment,
    /// A classification of subjects, none of whom can be in two classes.
    Group,
    Time,
    /// The order in which a subject gets its treatments.
    Sequence,
    Site,
    Year,
    Block,
    /// A plot's coordinate in the field.
    Position,
    /// A source of related observations: a sire, a litter, a batch.
    Family,
    /// What a treatment is applied to as a whole: a plot, a pen, a tank.
    Plot,
    Subject,
    /// One of several readings of the same unit.
    Sample,
    Remark,
    Unknown,
}

const VOCABULARY: [(Role, &str); 17] = [
    (
        Role::Outcome,
        "yield yld y response resp outcome dv gain adg score rt reaction latency accuracy recall \
         result rating change diff difference rendement rendimiento ertrag prod production productivity \
         rendimento producao produccion opbrengst",
    ),
    (
        Role::Measurement,
        "weight wt wgt mass biomass height ht length width diameter girth area volume count \
         number total mean value grain straw dry wet milk fat protein oil moisture growth \
         percent pct proportion severity incidence damage survival strength pressure bp sbp dbp \
         pulse fev glucose cholesterol pain anxiety depression errors correct distance intake \
         uptake activity loss size sd se var lodging peso altura poids hauteur gewicht",
    ),
    (
        Role::Baseline,
        "baseline base initial init pre pretest prior prev previous before covariate cov",
    ),
    (Role::Attribute, "age bmi iq parity"),
    (
        Role::Treatment,
        "treatment treat trt tmt trat tratamiento traitement variety cultivar cv gen geno \
         genotype entry hybrid clone line accession rootstock stock crop dose dosage rate level \
         conc concentration nitrogen nitro n p k phosphorus potassium potash lime fertilizer \
         fertiliser fert manure irrigation irrig water tillage spacing density population \
         fungicide fung herbicide insecticide fumigant spray management planting sowing method \
         diet ration feed supplement drug formulation therapy intervention condition cond task \
         stimulus temperature temp type factor manage pop cult variedad variedade \
         variete variété sorte genotipo génotype behandlung variante dosis inoculum inoc",
    ),
    (
        Role::Group,
        "group grp arm sex gender breed strain species diagnosis cohort",
    ),
    (
        Role::Time,
        "time timepoint date day week wk month hour minute visit session occasion wave period \
         phase stage harvest cut cutting",
    ),
    (Role::Sequence, "sequence seq order"),
    (
        Role::Site,
        "site location loc environment env farm station region county state centre center \
         clinic hospital field experiment exp expt trial study local localidad ambiente ort \
         standort lieu",
    ),
    (Role::Year, "year yr season ano año jahr annee année"),
    (
        Role::Block,
        "block blk bloc bloque bloco iblock subblock rep repl replicate replication repetition \
         square bench run blok répétition repeticion repetición repeticao repetição wdh \
         wiederholung",
    ),
    (
        Role::Position,
        "row col column range bed pass pos position rowpos colpos \
         easting northing lat long latitude longitude",
    ),
    (
        Role::Family,
        "herd flock family fam sire ram boar bull male dam ewe sow female mother litter batch \
         lot school classroom item",
    ),
    (
        Role::Plot,
        "plot wholeplot mainplot wplot mplot subplot splitplot pen cage tank pot paddock \
         chamber tray dish unit cask vat flask jar aquarium pond hive parcela parcelle parzelle",
    ),
    (
        Role::Subject,
        "subject subj participant patient person volunteer child student id pid animal cow \
         steer heifer calf pig lamb sheep goat horse dog rat mouse rabbit bird chick hen fish \
         tree plant individual judge rater panelist worker",
    ),
    (
        Role::Sample,
        "sample subsample quadrat core leaf reading determination obs observation index",
    ),
    (Role::Remark, "note comment remark rownames timestamp"),
];

/// Blocks are often numbered so.
pub const ROMAN: &str = "i ii iii iv v vi vii viii ix x xi xii";

/// Words that add nothing after another, as in `Block no` and `variety_name`.
const FILLERS: &str = "no nr num number id code name label level type";

pub fn is_among(word: &str, list: &str) -> bool {
    let singular = word.strip_suffix('s').filter(|stem| stem.len() > 2);
    list.split(' ')
        .any(|known| known == word || Some(known) == singular)
}

/// The words and numbers of a heading in lower case, without a unit in brackets.
/// `DryWeight2 (g)` gives `dry`, `weight` and `2`.
pub fn words(heading: &str) -> Vec<String> {
    let bare = heading.split(['(', '[']).find(|part| !part.is_empty());
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in bare.unwrap_or_default().chars() {
        if letter.is_alphanumeric() {
            let goes_on = last.is_alphanumeric()
                && last.is_numeric() == letter.is_numeric()
                && !(last.is_lowercase() && letter.is_uppercase());
            match words.last_mut().filter(|_| goes_on) {
                Some(word) => word.extend(letter.to_lowercase()),
                None => words.push(letter.to_lowercase().collect()),
            }
        }
        last = letter;
    }
    words
}

/// Whether the heading has one of the words in a list parted by blanks.
pub fn mentions(heading: &str, list: &str) -> bool {
    words(heading).iter().any(|word| is_among(word, list))
}

fn role_of_word(word: &str) -> Option<Role> {
    let listed = VOCABULARY.iter().find(|entry| is_among(word, entry.1));

    // Words are often run together, as in `grainyield` and `weanwt`.
    let endings = [
        ("yield", Role::Outcome),
        ("gain", Role::Outcome),
        ("score", Role::Outcome),
        ("weight", Role::Measurement),
        ("height", Role::Measurement),
        ("wt", Role::Measurement),
        ("block", Role::Block),
    ];
    let by_ending = || endings.iter().find(|ending| word.ends_with(ending.0));
    listed
        .map(|entry| entry.0)
        .or_else(|| by_ending().map(|ending| ending.1))
}

pub fn role(heading: &str) -> Role {
    let mut words = words(heading);
    while words.len() > 1 && words.last().is_some_and(|word| is_among(word, FILLERS)) {
        words.pop();
    }

    // A measurement may be qualified by any other word: `plant height`, `yield per plot`.
    let roles: Vec<Role> = words.iter().filter_map(|word| role_of_word(word)).collect();
    [Role::Baseline, Role::Outcome, Role::Measurement]
        .into_iter()
        .find(|role| roles.contains(role))
        .or(roles.last().copied())
        .unwrap_or(Role::Unknown)
}

impl Role {
    /// Whether it is part of the layout, which is never the case of something measured.
    pub fn is_structural(self) -> bool {
        use Role::*;
        self.is_unit() || matches!(self, Group | Sequence | Site | Year | Block | Position)
    }

    pub fn is_unit(self) -> bool {
        matches!(
            self,
            Self::Family | Self::Plot | Self::Subject | Self::Sample
        )
    }

    pub fn is_environment(self) -> bool {
        matches!(self, Self::Site | Self::Year)
    }

    /// Whether its levels are there to be compared, other than over time or place.
    pub fn is_treatment(self) -> bool {
        use Role::*;
        matches!(
            self,
            Treatment | Group | Attribute | Outcome | Measurement | Unknown
        )
    }
}
