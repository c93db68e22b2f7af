//! A record is a tuple of its fields, sorted by name.

use vcgen_logic::{Op, Term, Terms};

/// From each field's position and value.
pub(crate) fn new(terms: &mut Terms, mut fields: Vec<(usize, Term)>) -> Term {
    fields.sort();
    let fields: Vec<_> = fields.into_iter().map(|(_, term)| term).collect();
    terms.make(Op::Tuple, &fields)
}

/// The record with the field at the end of this path replaced.
pub(crate) fn with_field(terms: &mut Terms, record: Term, path: &[usize], value: Term) -> Term {
    let Some((&field, deeper)) = path.split_first() else { return value };
    let count = terms.sort(record).components().len();
    let mut fields: Vec<_> = (0..count).map(|own| terms.component(record, own)).collect();
    fields[field] = with_field(terms, fields[field], deeper, value);
    terms.make(Op::Tuple, &fields)
}
