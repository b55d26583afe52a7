//! The diagnostic codes. Programs match on them, so a released name never changes.

macro_rules! codes {
    (errors: $($error:ident $error_name:literal)*; warnings: $($warning:ident $warning_name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($error,)*
            $($warning,)*
        }

        impl Code {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$error => $error_name,)*
                    $(Self::$warning => $warning_name,)*
                }
            }

            pub fn is_error(self) -> bool {
                matches!(self, $(Self::$error)|*)
            }
        }
    };
}

codes! {
    errors:
        Syntax "syntax"
        UnknownName "unknown-name"
        UnknownLevel "unknown-level"
        Subscript "subscript"
        NotLinear "not-linear"
        AbsentCell "absent-cell"
        NotEstimable "not-estimable"
        Inconsistent "inconsistent"
        NothingToTest "nothing-to-test"
        SingularError "singular-error"
        Data "data"
        Limit "limit"
        Invalid "invalid"
        File "file"
        IncludeCycle "include-cycle"
        ExpectFailed "expect-failed"
        NoConvergence "no-convergence"
        Interrupted "interrupted";
    warnings:
        ReducedDf "reduced-df"
        EmptyCells "empty-cells"
        UnevenMargins "uneven-margins"
        Type4NotUnique "type-4-not-unique"
        NoErrorDf "no-error-df"
        RowsDropped "rows-dropped"
        SimilarLevels "similar-levels"
        ManyLevels "many-levels"
        UnusedLevel "unused-level"
        UnmatchedLabel "unmatched-label"
        AliasedCovariate "aliased-covariate"
        ErrorStratum "error-stratum"
        ZeroError "zero-error"
        ZeroVariance "zero-variance"
        FewErrorDf "few-error-df"
        DfLeftOut "df-left-out"
        DoubledVisit "doubled-visit"
        NoResponse "no-response"
        Approximate "approximate"
        SuspectRows "suspect-rows"
        SuspectValues "suspect-values"
        SuspectEncoding "suspect-encoding"
        SuspectFiles "suspect-files"
        HiddenRows "hidden-rows"
}
