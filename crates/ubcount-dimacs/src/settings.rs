//! The settings of a [`Reader`].

/// Settings for reading. [`read`](crate::read) and [`read_path`](crate::read_path) use the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Reader {
    pub(crate) weights: bool,
    pub(crate) signs: bool,
    pub(crate) names: bool,
    pub(crate) ignore_weights: bool,
    pub(crate) hidden_weights: bool,
    pub(crate) ignore_projection: bool,
    pub(crate) project_on_universals: bool,
    pub(crate) asserts_output: bool,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            weights: true,
            signs: true,
            names: true,
            ignore_weights: false,
            hidden_weights: false,
            ignore_projection: false,
            project_on_universals: false,
            asserts_output: true,
        }
    }
}

impl Reader {
    /// A reader of all that the command reads: every [`Format`](crate::Format), with the projection, the names, and weights of any sign.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to read weights, exactly, or to refuse them. A file without any gives an unweighted
    /// formula either way.
    ///
    /// ```
    /// let text = "p cnf 2 1\n1 2 0\nc p weight 1 0.3 0\nc p weight -1 7/10 0\n";
    /// let formula = ubcount_dimacs::read(text.as_bytes())?.formula;
    /// let var = formula.weighted_vars().next().unwrap();
    /// assert_eq!(formula.weight(var.positive()).to_string(), "3/10");
    /// assert!(ubcount_dimacs::Reader::new().weights(false).read(text.as_bytes()).is_err());
    /// # Ok::<(), ubcount_dimacs::Error>(())
    /// ```
    pub fn weights(self, weights: bool) -> Self {
        Self { weights, ..self }
    }

    /// Whether the [`weights`](Self::weights) may be negative or complex. The formula is then
    /// [signed](ubcount_formula::Formula::is_signed) if one of them is.
    pub fn signed_weights(self, signs: bool) -> Self {
        Self { signs, ..self }
    }

    /// Whether to keep the names of the variables. A name is the rest of its line.
    pub fn names(self, names: bool) -> Self {
        Self { names, ..self }
    }

    /// Whether to read a weighted formula as an unweighted one. It overrides
    /// [`weights`](Self::weights).
    pub fn ignore_weights(self, ignore_weights: bool) -> Self {
        Self { ignore_weights, ..self }
    }

    /// Whether to keep the weights of the variables outside the projection, for a caller that may
    /// change it. They have no effect until then.
    pub fn hidden_weights(self, hidden_weights: bool) -> Self {
        Self { hidden_weights, ..self }
    }

    /// Whether to leave the formula without a projection, for a caller that has its own. Then no
    /// weight is dropped for being outside the file's projection.
    pub fn ignore_projection(self, ignore_projection: bool) -> Self {
        Self { ignore_projection, ..self }
    }

    /// Whether to project QDIMACS on its `a` lines, as ApproxMC and Ganak do, instead of its `e`
    /// lines. A `c p show` or `c ind` line replaces either.
    pub fn project_on_universals(self, project_on_universals: bool) -> Self {
        Self { project_on_universals, ..self }
    }

    /// Whether to assert the output of a circuit that has exactly one, as is done by default. Of
    /// several [`outputs`](crate::Parsed::outputs) none is asserted.
    pub fn assert_output(self, asserts_output: bool) -> Self {
        Self { asserts_output, ..self }
    }

    pub(crate) fn keeps_weights(self) -> bool {
        self.weights && !self.ignore_weights
    }
}
