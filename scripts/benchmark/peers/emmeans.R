# The additive Type II table, and every variety's mean with its standard error.
source("peers/emit.R")
plots <- read.csv(commandArgs(trailingOnly = TRUE)[1], stringsAsFactors = TRUE)
fit <- lm(y ~ variety + site, plots)
emit_anova(car::Anova(fit, type = 2))
# As a nuisance factor, site is averaged without the grid of all cells, which is far quicker.
means <- summary(emmeans::emmeans(fit, "variety", nuisance = "site"))
emit(paste(means$variety, "estimate"), means$emmean)
emit(paste(means$variety, "se"), means$SE)
emit_version("emmeans")
