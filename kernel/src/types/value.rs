//! A value of the language as terms.

use vcgen_logic::{Term, Terms};

/// Most values are one term. An array has its lengths too, which no write to it changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub term: Term,
    pub lengths: Vec<Term>,
}

impl From<Term> for Value {
    fn from(term: Term) -> Self {
        Self { term, lengths: Vec::new() }
    }
}

impl Value {
    pub fn parts(&self) -> impl Iterator<Item = Term> {
        [self.term].into_iter().chain(self.lengths.iter().copied())
    }

    pub fn map(&self, mut change: impl FnMut(Term) -> Term) -> Self {
        Self {
            term: change(self.term),
            lengths: self.lengths.iter().copied().map(change).collect(),
        }
    }

    pub(crate) fn choose(
        terms: &mut Terms,
        condition: Term,
        then: &Self,
        otherwise: &Self,
    ) -> Self {
        let mut others = otherwise.parts();
        then.map(|own| terms.choose(condition, own, others.next().expect("values of one type")))
    }

    /// The values as the arguments of a symbol.
    pub(crate) fn flatten<'v>(values: impl IntoIterator<Item = &'v Self>) -> Vec<Term> {
        values.into_iter().flat_map(Self::parts).collect()
    }
}
