# Prints answers in the form that __init__.py describes.
emit <- function(names, values) cat(sprintf("%s\t%.17g\n", names, as.numeric(values)), sep = "")

# The BLAS is named, since a tuned one can make lme4 three times as fast.
emit_version <- function(package) {
  blas <- basename(dirname(extSoftVersion()[["BLAS"]]))
  cat(sprintf("version\tR %s on %s, %s %s\n", getRversion(), blas, package, packageVersion(package)))
}

emit_anova <- function(table) {
  table <- table[rownames(table) != "(Intercept)", ]
  sources <- sub("Residuals", "residual", gsub(":", "*", rownames(table)))
  emit(paste(sources, "df"), table$Df)
  emit(paste(sources, "ss"), table$`Sum Sq`)
}

# Every column but y is a factor, even if its labels are numbers.
read_factors <- function(path) {
  rows <- read.csv(path)
  factors <- names(rows) != "y"
  rows[factors] <- lapply(rows[factors], factor)
  rows
}

emit_variances <- function(fit) {
  table <- as.data.frame(lme4::VarCorr(fit))
  sources <- sapply(strsplit(table$grp, ":"), function(names) paste(sort(names), collapse = "*"))
  emit(paste(sources, "variance"), table$vcov)
}
