//! The components from which variants are made, the simplest first.

use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::program::{Builtin, Comparison, Expr, Type};

use crate::analysis::Sum;

const MOST_VARIABLES: usize = 8;

/// The quantities of a loop, or of each routine in a cycle. Those of different routines correspond
/// by position.
#[derive(Default)]
pub(super) struct Features {
    /// Of the loop, or of each routine.
    pub(super) headers: Vec<Span>,
    /// For each header, integers and booleans.
    variables: Vec<Vec<Expr>>,
    /// For each header, the differences between the sides of its comparisons.
    gaps: Vec<Vec<Expr>>,
    pub(super) largest_number: i64,
}

/// A position among the headers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Location(usize);

impl Features {
    pub(super) fn add(&mut self, header: Span, mut variables: Vec<Expr>, gaps: &[Expr]) {
        if !self.headers.contains(&header) {
            variables.truncate(MOST_VARIABLES);
            self.headers.push(header);
            self.variables.push(variables);
            self.gaps.push(gaps.to_vec());
        }
    }

    pub(super) fn location(&self, header: Span) -> Location {
        Location(self.headers.iter().position(|&known| known == header).unwrap_or(0))
    }

    fn counts(&self) -> (usize, usize) {
        let most = |lists: &[Vec<Expr>]| lists.iter().map(Vec::len).max().unwrap_or(0);
        (most(&self.variables), most(&self.gaps))
    }

    /// The variables and then the gaps. One that this location lacks counts as 0.
    pub(super) fn at(&self, Location(own): Location) -> impl Iterator<Item = Option<&Expr>> {
        let (variables, gaps) = self.counts();
        let variables = (0..variables).map(move |position| self.variables[own].get(position));
        variables.chain((0..gaps).map(move |position| self.gaps[own].get(position)))
    }
}

/// Features with their coefficients, and a constant.
#[derive(Clone)]
pub(super) struct Linear(Vec<(usize, i64)>, i64);

#[derive(Clone)]
pub(super) enum Component {
    Plain(Linear),
    /// 1 where it is positive, else 0.
    Sign(Linear),
    /// 1 in this routine, else 0.
    Location(Location),
    Abs(Linear),
    Min(Box<[Component; 2]>),
    Max(Box<[Component; 2]>),
    Sum(Box<[Component; 2]>),
}

pub(super) fn pool(features: &Features) -> Vec<Component> {
    let (variables, gaps) = features.counts();
    let signed = |range: std::ops::Range<usize>| {
        range.flat_map(|feature| [vec![(feature, 1)], vec![(feature, -1)]]).collect::<Vec<_>>()
    };
    let (units, differences) = (signed(0..variables), signed(variables..variables + gaps));
    let singles = [units.clone(), differences.clone()].concat();
    let extend = |shorter: &[Vec<(usize, i64)>], by: &[Vec<(usize, i64)>]| {
        let pairs = shorter.iter().flat_map(|a| {
            by.iter().filter(move |b| a[a.len() - 1].0 < b[0].0).map(move |b| [&a[..], b].concat())
        });
        pairs.collect::<Vec<_>>()
    };
    let pairs = extend(&units, &units);
    let weighted = [(2, 1), (1, 2), (3, 1), (1, 3), (3, 2), (2, 3), (4, 1), (1, 4)].into_iter();
    let weighted: Vec<_> = weighted
        .flat_map(|(a, b)| {
            pairs
                .iter()
                .map(move |pair| vec![(pair[0].0, pair[0].1 * a), (pair[1].0, pair[1].1 * b)])
        })
        .collect();
    let triples = extend(&pairs, &units);
    let wide =
        [extend(&singles, &differences), triples.clone(), weighted, extend(&triples, &units)]
            .concat();

    let large = 2 * features.largest_number + 2;
    let shifted = |forms: &[Vec<(usize, i64)>], constants: &[i64]| {
        constants
            .iter()
            .flat_map(|&constant| forms.iter().map(move |form| Linear(form.clone(), constant)))
            .collect::<Vec<_>>()
    };
    let zero = || Component::Plain(Linear(Vec::new(), 0));
    let clamp = |form: &Linear| Component::Max(Box::new([Component::Plain(form.clone()), zero()]));
    let simple = [
        shifted(&singles, &[0, 1]),
        shifted(&pairs, &[0, 1]),
        shifted(&[singles.clone(), pairs.clone()].concat(), &[-1, 2, large]),
    ]
    .concat();

    let mut pool: Vec<_> = simple.iter().cloned().map(Component::Plain).collect();
    let routines = features.headers.len();
    pool.extend((0..routines).filter(|_| routines > 1).map(Location).map(Component::Location));
    pool.extend(simple.iter().map(clamp));
    pool.extend(shifted(&singles, &[0, 1, -1]).into_iter().map(Component::Sign));
    pool.extend(shifted(&singles, &[0]).into_iter().step_by(2).map(Component::Abs));
    let wide = shifted(&wide, &[0, 1, large]);
    pool.extend(wide.iter().cloned().map(Component::Plain).chain(wide.iter().map(clamp)));
    let parts = shifted(&singles, &[0, 1]);
    for (position, one) in parts.iter().enumerate() {
        for other in &parts[..position] {
            let both = |shape: &dyn Fn(&Linear) -> Component| Box::new([shape(other), shape(one)]);
            let plain = |form: &Linear| Component::Plain(form.clone());
            pool.extend([
                Component::Min(both(&plain)),
                Component::Max(both(&plain)),
                Component::Sum(both(&clamp)),
            ]);
            pool.extend([Component::Min(both(&clamp)), Component::Max(both(&clamp))]);
            if one.1 == 0 && other.1 == 0 && one.0[0].1 + other.0[0].1 == 2 {
                let abs = |form: &Linear| Component::Abs(form.clone());
                pool.extend([Component::Sum(both(&abs)), Component::Max(both(&abs))]);
            }
        }
    }
    pool
}

impl Linear {
    fn value(&self, values: &[i128]) -> i128 {
        self.0.iter().map(|&(feature, factor)| values[feature] * i128::from(factor)).sum::<i128>()
            + i128::from(self.1)
    }

    fn term(&self, terms: &mut Terms, values: &[Term]) -> Term {
        self.0.iter().fold(terms.int(self.1), |sum, &(feature, factor)| {
            let factor = terms.int(factor);
            let product = terms.multiply(factor, values[feature]);
            terms.add(sum, product)
        })
    }

    fn expr(&self, location: Location, features: &Features) -> Expr {
        let (quantities, mut sum) = (Vec::from_iter(features.at(location)), Sum::default());
        for &(feature, factor) in &self.0 {
            match quantities[feature] {
                Some(truth) if truth.ty == Type::Bool => sum.add(factor, &one_if(truth.clone())),
                Some(integer) => sum.add(factor, integer),
                None => {}
            }
        }
        sum.constant += self.1;
        sum.into()
    }
}

fn one_if(condition: Expr) -> Expr {
    condition.choose(Expr::int(1), Expr::int(0))
}

impl Component {
    pub(super) fn value(&self, location: Location, values: &[i128]) -> i128 {
        let both = |parts: &[Self; 2]| parts.each_ref().map(|part| part.value(location, values));
        match self {
            Self::Plain(form) => form.value(values),
            Self::Sign(form) => (form.value(values) > 0).into(),
            Self::Location(own) => (*own == location).into(),
            Self::Abs(form) => form.value(values).abs(),
            Self::Min(parts) => both(parts).into_iter().min().unwrap_or(0),
            Self::Max(parts) => both(parts).into_iter().max().unwrap_or(0),
            Self::Sum(parts) => both(parts).into_iter().sum(),
        }
    }

    pub(super) fn term(&self, terms: &mut Terms, location: Location, values: &[Term]) -> Term {
        let (zero, one) = (terms.int(0), terms.int(1));
        match self {
            Self::Plain(form) => form.term(terms, values),
            Self::Location(own) => terms.int(u8::from(*own == location)),
            Self::Sign(form) | Self::Abs(form) => {
                let value = form.term(terms, values);
                let (is_positive, negated) = (terms.less(zero, value), terms.negate(value));
                let (then, otherwise) =
                    if let Self::Sign(_) = self { (one, zero) } else { (value, negated) };
                terms.choose(is_positive, then, otherwise)
            }
            Self::Min(parts) | Self::Max(parts) | Self::Sum(parts) => {
                let [a, b] = parts.each_ref().map(|part| part.term(terms, location, values));
                let is_less = terms.less(a, b);
                match self {
                    Self::Min(_) => terms.choose(is_less, a, b),
                    Self::Max(_) => terms.choose(is_less, b, a),
                    _ => terms.add(a, b),
                }
            }
        }
    }

    pub(super) fn expr(&self, location: Location, features: &Features) -> Expr {
        let linear = |form: &Linear| form.expr(location, features);
        let both = |parts: &[Self; 2]| parts.each_ref().map(|part| part.expr(location, features));
        match self {
            Self::Plain(form) => linear(form),
            Self::Sign(form) => one_if(linear(form).compare(Comparison::Greater, Expr::int(0))),
            Self::Location(own) => Expr::int(u8::from(*own == location)),
            Self::Abs(form) => Expr::builtin(Builtin::Abs, [linear(form)]),
            Self::Min(parts) => Expr::builtin(Builtin::Min, both(parts)),
            Self::Max(parts) => Expr::builtin(Builtin::Max, both(parts)),
            Self::Sum(parts) => {
                let [left, right] = both(parts);
                left + right
            }
        }
    }
}
