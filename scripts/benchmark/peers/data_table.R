# data.table on all cores, timed only for reading and grouping.
source("peers/emit.R")
library(data.table)
setDTthreads(percent = 100)
arguments <- commandArgs(trailingOnly = TRUE)
group <- function() fread(arguments[1])[, .(n = .N, mean = mean(y), var = var(y)), by = .(A, B, C)]
cells <- group()
emit("seconds", median(replicate(as.integer(arguments[2]), system.time(group())[["elapsed"]])))
emit(c("residual df", "residual ss"), cells[, c(sum(n - 1), sum((n - 1) * var))])
emit_version("data.table")
