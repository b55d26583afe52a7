# Prints answers in the form that __init__.py describes.
emit <- function(names, values) cat(sprintf("%s\t%.17g\n", names, as.numeric(values)), sep = "")

emit_version <- function(package) {
  cat(sprintf("version\tR %s, %s %s\n", getRversion(), package, packageVersion(package)))
}

emit_anova <- function(table) {
  table <- table[rownames(table) != "(Intercept)", ]
  sources <- sub("Residuals", "residual", gsub(":", "*", rownames(table)))
  emit(paste(sources, "df"), table$Df)
  emit(paste(sources, "ss"), table$`Sum Sq`)
}
