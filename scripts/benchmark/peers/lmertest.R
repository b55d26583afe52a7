# Kenward and Roger's tests for the given formula, timed with the fit.
source("peers/emit.R")
suppressMessages(library(lmerTest))
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read_factors(arguments[1])
formula <- as.formula(arguments[3])

# A small test first loads the code that the timed one needs.
invisible(anova(lmer(Reaction ~ Days + (1 | Subject), sleepstudy), ddf = "Kenward-Roger"))
time <- system.time(table <- anova(fit <- lmer(formula, rows), ddf = "Kenward-Roger"))
emit("seconds", time[["elapsed"]])

emit(paste(rownames(table), "df"), table$NumDF)
emit(paste(rownames(table), "error_df"), table$DenDF)
emit(paste(rownames(table), "f"), table$`F value`)
emit_variances(fit)
emit_version("lmerTest")
