# lme4's variances for the given formula, timed for the fit alone. If a fixed factor of two levels
# is named, lmerTest's df for it are given too: for one contrast they are Kenward and Roger's.
source("peers/emit.R")
suppressMessages(library(lmerTest))
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read_factors(arguments[1])
formula <- as.formula(arguments[3])

# A small fit first loads the code that the timed one needs.
invisible(lme4::lmer(Reaction ~ Days + (1 | Subject), sleepstudy))
emit("seconds", system.time(fit <- lme4::lmer(formula, rows))[["elapsed"]])
emit_variances(fit)

if (length(arguments) > 3) {
  table <- anova(as_lmerModLmerTest(fit))
  emit(paste(arguments[4], "error_df"), table[arguments[4], "DenDF"])
}
emit_version("lme4")
