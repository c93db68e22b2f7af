//! The language's values as terms.

use vcgen_logic::{Op, Sort, Term};
use vcgen_specs::program::{Type, VarId};

use super::Lowering;

/// An array is a map and its lengths. What the map holds out of bounds means nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbolic {
    pub term: Term,
    pub lengths: Vec<Term>,
}

impl From<Term> for Symbolic {
    fn from(term: Term) -> Self {
        Self { term, lengths: Vec::new() }
    }
}

impl Symbolic {
    pub(super) fn parts(&self) -> impl Iterator<Item = Term> {
        [self.term].into_iter().chain(self.lengths.iter().copied())
    }
}

/// The values as the arguments of a symbol.
pub(super) fn flatten<'v>(values: impl IntoIterator<Item = &'v Symbolic>) -> Vec<Term> {
    values.into_iter().flat_map(Symbolic::parts).collect()
}

/// A procedure value is an integer of which nothing is known but `pre` and `post`.
pub(super) fn sort_of(ty: &Type) -> Sort {
    match ty {
        Type::Int | Type::Procedure(_) => Sort::Int,
        Type::Bool => Sort::Bool,
        Type::String => Sort::Text,
        Type::Record(fields) => Sort::Tuple(fields.iter().map(|it| sort_of(&it.ty)).collect()),
        Type::Array { element, dimensions } => sort_of(element).nested(*dimensions),
    }
}

fn length_name(array: &str, dimension: usize) -> String {
    if dimension == 0 {
        format!("len({array})")
    } else {
        format!("len({array}, {})", dimension + 1)
    }
}

impl Lowering<'_> {
    /// Nothing is assumed of it, not even that its lengths are not negative.
    pub(super) fn unknown_value(&mut self, variable: VarId) -> Symbolic {
        self.new_value(variable, |this, name, sort| this.terms.unknown(name, sort))
    }

    pub(super) fn bound_value(&mut self, variable: VarId) -> Symbolic {
        self.new_value(variable, |this, name, sort| this.terms.variable(name, sort))
    }

    fn new_value(
        &mut self,
        variable: VarId,
        make: impl Fn(&mut Self, &str, Sort) -> Term,
    ) -> Symbolic {
        let variable = &self.program[variable];
        let term = make(self, &variable.name, sort_of(&variable.ty));
        let length = |dimension| make(self, &length_name(&variable.name, dimension), Sort::Int);
        Symbolic { term, lengths: (0..variable.ty.dimensions()).map(length).collect() }
    }

    pub(super) fn has_valid_lengths(&mut self, value: &Symbolic) -> Term {
        let zero = self.terms.int(0);
        let bounds: Vec<_> = value.lengths.iter().map(|&it| self.terms.at_most(zero, it)).collect();
        self.terms.all(&bounds)
    }

    pub(super) fn in_bounds(&mut self, subscripts: &[Term], lengths: &[Term]) -> Term {
        let one = self.terms.int(1);
        let within = |(&subscript, &length)| self.terms.within(one, subscript, length);
        let bounds: Vec<_> = subscripts.iter().zip(lengths).map(within).collect();
        self.terms.all(&bounds)
    }

    pub(super) fn default_term(&mut self, ty: &Type) -> Term {
        match ty {
            Type::Int => self.terms.int(0),
            Type::Bool => Term::FALSE,
            Type::String => self.terms.make(Op::Text(String::new()), &[]),
            Type::Procedure(_) => self.terms.unknown("unset", Sort::Int),
            Type::Record(fields) => {
                let fields: Vec<_> = fields.iter().map(|it| self.default_term(&it.ty)).collect();
                self.terms.make(Op::Tuple, &fields)
            }
            Type::Array { element, dimensions } => {
                let element = self.default_term(element);
                (0..*dimensions).fold(element, |inner, _| self.terms.make(Op::Fill, &[inner]))
            }
        }
    }

    /// The record with the field at the end of this path replaced.
    pub(super) fn with_field(&mut self, record: Term, path: &[usize], value: Term) -> Term {
        let Some((&field, deeper)) = path.split_first() else { return value };
        let count = self.terms.sort(record).components().len();
        let mut fields: Vec<_> = (0..count).map(|it| self.terms.component(record, it)).collect();
        fields[field] = self.with_field(fields[field], deeper, value);
        self.terms.make(Op::Tuple, &fields)
    }

    pub(super) fn choose_value(&mut self, condition: Term, a: &Symbolic, b: &Symbolic) -> Symbolic {
        let term = self.terms.choose(condition, a.term, b.term);
        let lengths = a.lengths.iter().zip(&b.lengths);
        let lengths = lengths.map(|(&a, &b)| self.terms.choose(condition, a, b)).collect();
        let term = if a.lengths.is_empty() { term } else { self.abbreviate("array", term) };
        Symbolic { term, lengths }
    }
}
