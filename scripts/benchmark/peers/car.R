# The table of the given formula and type.
source("peers/emit.R")
arguments <- commandArgs(trailingOnly = TRUE)
options(contrasts = c("contr.sum", "contr.poly"))
fit <- lm(as.formula(arguments[3]), read.csv(arguments[1], stringsAsFactors = TRUE))
emit_anova(car::Anova(fit, type = as.integer(arguments[4])))
emit_version("car")
