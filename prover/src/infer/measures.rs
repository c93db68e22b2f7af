//! The components from which variants are made, the simplest first.

use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;

const MOST_VARIABLES: usize = 8;
const MOST_GAPS: usize = 10;

/// The quantities of a loop, or of each routine in a cycle. Those of different routines correspond
/// by position.
#[derive(Default)]
pub(super) struct Features {
    pub(super) sites: Vec<Span>,
    /// For each site, with whether each is a boolean.
    variables: Vec<Vec<(String, bool)>>,
    gaps: Vec<Vec<String>>,
    pub(super) largest_number: i64,
}

impl Features {
    pub(super) fn add_site<'t>(
        &mut self,
        header: Span,
        variables: impl Iterator<Item = (&'t str, bool)>,
        gaps: impl Iterator<Item = &'t str>,
    ) {
        if !self.sites.contains(&header) {
            self.sites.push(header);
            self.variables.push(
                variables.take(MOST_VARIABLES).map(|(name, is)| (name.to_owned(), is)).collect(),
            );
            self.gaps.push(gaps.take(MOST_GAPS).map(str::to_owned).collect());
        }
    }

    pub(super) fn site(&self, header: Span) -> usize {
        self.sites.iter().position(|&it| it == header).unwrap_or(0)
    }

    fn counts(&self) -> (usize, usize) {
        (
            self.variables.iter().map(Vec::len).max().unwrap_or(0),
            self.gaps.iter().map(Vec::len).max().unwrap_or(0),
        )
    }

    /// The variables and then the gaps. One that this site lacks counts as 0.
    pub(super) fn names(&self, site: usize) -> impl Iterator<Item = Option<&str>> {
        let (variables, gaps) = self.counts();
        let variables =
            (0..variables).map(move |it| self.variables[site].get(it).map(|it| it.0.as_str()));
        variables.chain((0..gaps).map(move |it| self.gaps[site].get(it).map(String::as_str)))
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
    Site(usize),
    Abs(Linear),
    Min(Box<[Component; 2]>),
    Max(Box<[Component; 2]>),
    Sum(Box<[Component; 2]>),
}

pub(super) fn pool(features: &Features) -> Vec<Component> {
    let (variables, gaps) = features.counts();
    let signed = |range: std::ops::Range<usize>| {
        range.flat_map(|it| [vec![(it, 1)], vec![(it, -1)]]).collect::<Vec<_>>()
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
            pairs.iter().map(move |it| vec![(it[0].0, it[0].1 * a), (it[1].0, it[1].1 * b)])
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
            .flat_map(|&constant| forms.iter().map(move |it| Linear(it.clone(), constant)))
            .collect::<Vec<_>>()
    };
    let zero = || Component::Plain(Linear(Vec::new(), 0));
    let clamp = |it: &Linear| Component::Max(Box::new([Component::Plain(it.clone()), zero()]));
    let simple = [
        shifted(&singles, &[0, 1]),
        shifted(&pairs, &[0, 1]),
        shifted(&[singles.clone(), pairs.clone()].concat(), &[-1, 2, large]),
    ]
    .concat();

    let mut pool: Vec<_> = simple.iter().cloned().map(Component::Plain).collect();
    pool.extend(
        (0..features.sites.len()).filter(|_| features.sites.len() > 1).map(Component::Site),
    );
    pool.extend(simple.iter().map(clamp));
    pool.extend(shifted(&singles, &[0, 1, -1]).into_iter().map(Component::Sign));
    pool.extend(shifted(&singles, &[0]).into_iter().step_by(2).map(Component::Abs));
    let wide = shifted(&wide, &[0, 1, large]);
    pool.extend(wide.iter().cloned().map(Component::Plain).chain(wide.iter().map(clamp)));
    let parts = shifted(&singles, &[0, 1]);
    for (position, one) in parts.iter().enumerate() {
        for other in &parts[..position] {
            let both = |shape: &dyn Fn(&Linear) -> Component| Box::new([shape(other), shape(one)]);
            let plain = |it: &Linear| Component::Plain(it.clone());
            pool.extend([
                Component::Min(both(&plain)),
                Component::Max(both(&plain)),
                Component::Sum(both(&clamp)),
            ]);
            pool.extend([Component::Min(both(&clamp)), Component::Max(both(&clamp))]);
            if one.1 == 0 && other.1 == 0 && one.0[0].1 + other.0[0].1 == 2 {
                let abs = |it: &Linear| Component::Abs(it.clone());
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

    fn text(&self, site: usize, features: &Features) -> String {
        let names: Vec<_> = features.names(site).collect();
        let mut addends = Vec::new();
        for &(feature, factor) in &self.0 {
            let Some(name) = names[feature] else { continue };
            let text = match features.variables[site].get(feature) {
                Some((_, true)) => format!("(if {name} then 1 else 0)"),
                None if factor != 1 => format!("({name})"),
                _ => name.to_owned(),
            };
            addends.push((factor, text));
        }
        addends.push((self.1, String::new()));
        sum_text(addends.into_iter().map(|(factor, text)| (factor.into(), text)).collect())
    }
}

/// Each addend is a coefficient and what it multiplies, which is empty for the constant.
pub(super) fn sum_text(mut addends: Vec<(num_bigint::BigInt, String)>) -> String {
    use num_traits::{One, Signed, Zero};
    addends.retain(|(factor, _)| !factor.is_zero());
    if let Some(positive) = addends.iter().position(|(factor, _)| factor.is_positive()) {
        addends[..=positive].rotate_right(1);
    }
    let mut text = String::new();
    for (factor, name) in addends {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match factor.abs() {
            size if name.is_empty() => size.to_string(),
            size if size.is_one() => name,
            size => format!("{size} * {name}"),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

impl Component {
    pub(super) fn value(&self, site: usize, values: &[i128]) -> i128 {
        let both = |parts: &[Self; 2]| parts.each_ref().map(|it| it.value(site, values));
        match self {
            Self::Plain(form) => form.value(values),
            Self::Sign(form) => (form.value(values) > 0).into(),
            Self::Site(own) => (*own == site).into(),
            Self::Abs(form) => form.value(values).abs(),
            Self::Min(parts) => both(parts).into_iter().min().unwrap_or(0),
            Self::Max(parts) => both(parts).into_iter().max().unwrap_or(0),
            Self::Sum(parts) => both(parts).into_iter().sum(),
        }
    }

    pub(super) fn term(&self, terms: &mut Terms, site: usize, values: &[Term]) -> Term {
        let (zero, one) = (terms.int(0), terms.int(1));
        match self {
            Self::Plain(form) => form.term(terms, values),
            Self::Site(own) => {
                if *own == site {
                    one
                } else {
                    zero
                }
            }
            Self::Sign(form) | Self::Abs(form) => {
                let value = form.term(terms, values);
                let (is_positive, negated) = (terms.less(zero, value), terms.negate(value));
                let (then, otherwise) =
                    if let Self::Sign(_) = self { (one, zero) } else { (value, negated) };
                terms.choose(is_positive, then, otherwise)
            }
            Self::Min(parts) | Self::Max(parts) | Self::Sum(parts) => {
                let [a, b] = parts.each_ref().map(|it| it.term(terms, site, values));
                let is_less = terms.less(a, b);
                match self {
                    Self::Min(_) => terms.choose(is_less, a, b),
                    Self::Max(_) => terms.choose(is_less, b, a),
                    _ => terms.add(a, b),
                }
            }
        }
    }

    pub(super) fn text(&self, site: usize, features: &Features) -> String {
        let both = |parts: &[Self; 2], separator| {
            parts.each_ref().map(|it| it.text(site, features)).join(separator)
        };
        match self {
            Self::Plain(form) => form.text(site, features),
            Self::Sign(form) => format!("(if {} > 0 then 1 else 0)", form.text(site, features)),
            Self::Site(own) => u8::from(*own == site).to_string(),
            Self::Abs(form) => format!("abs({})", form.text(site, features)),
            Self::Min(parts) => format!("min({})", both(parts, ", ")),
            Self::Max(parts) => format!("max({})", both(parts, ", ")),
            Self::Sum(parts) => both(parts, " + "),
        }
    }
}
