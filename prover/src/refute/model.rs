//! Inputs from the solver's models, small ones first.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use vcgen_kernel::{Conditions, Event, Value as Symbolic};
use vcgen_logic::{self as logic, Probe, Term, Terms};
use vcgen_runtime::{Draws, Value};
use vcgen_specs::program::{Program, Type, VarId};

use super::layout::Source;
use super::trial::{Candidate, Draw};
use super::{Oracle, Target};

const MOST_STEPS: u64 = 3_000_000;

/// In turn, on the length of every input array and on the size of every input number.
const BOUNDS: [(Option<usize>, Option<i32>); 4] =
    [(Some(3), Some(8)), (Some(6), None), (Some(1_000), None), (None, None)];
/// Naming each element makes the solver apply the quantified facts to it.
const MOST_NAMED_ELEMENTS: usize = 40;

pub fn probe(value: &Symbolic) -> Probe<Term> {
    Probe { term: value.term, lengths: value.lengths.clone() }
}

impl Target<'_> {
    pub(super) fn by_model(
        &self,
        conditions: &mut Conditions,
        violation: &[Term],
        oracle: Oracle,
    ) -> Option<Candidate> {
        let entry = conditions.activations[0].clone();
        let mut probes: Vec<_> = entry.inputs.iter().map(|(_, value)| probe(value)).collect();
        let subscripts = entry.inputs.iter().flat_map(|&(name, _)| entry.overlaps.subscripts(name));
        let havocs = conditions.marks.iter().filter_map(|own| match own.mark.event {
            Event::Havoc(statement) => Some((own.guard, statement, own.mark.values[0].clone())),
            _ => None,
        });
        let havocs: Vec<_> = havocs.collect();
        let guards = havocs.iter().map(|(guard, ..)| guard);
        probes.extend(subscripts.chain(guards).map(|&term| probe(&term.into())));
        probes.extend(havocs.iter().map(|(_, _, (_, value))| probe(value)));

        let mut tried = Vec::new();
        for (longest, largest) in BOUNDS {
            let mut assertions = violation.to_vec();
            for (_, value) in &entry.inputs {
                assertions.extend(bounds(&mut conditions.terms, value, longest, largest));
            }
            if tried.contains(&assertions) {
                continue;
            }
            let model = oracle(conditions, &assertions, &probes);
            tried.push(assertions);
            let Some(model) = model else { continue };
            let mut reader = Reader::new(self.entry.task.setting.program, &probes, model);
            let mut source = Modelled { reader: &mut reader, conditions };
            let Some(start) = self.entry.lay_out(&mut source) else { continue };
            let mut draws = Vec::new();
            for &(guard, statement, (variable, ref value)) in &havocs {
                let ty = &self.entry.task.setting.program[variable].ty;
                let value = reader.holds(guard).then(|| reader.value(value, ty)).flatten();
                draws.extend(value.map(|value| Draw { statement, variable, value }));
            }
            // With a model of these bounds that does not run, a larger one is no likelier to.
            let trial = self.try_out(Candidate { start, draws }, None, MOST_STEPS);
            if trial.refutation.is_some() || largest.is_none() {
                return trial.refutation.map(|(candidate, _)| candidate);
            }
        }
        None
    }
}

fn bounds(
    terms: &mut Terms,
    value: &Symbolic,
    longest: Option<usize>,
    largest: Option<i32>,
) -> Vec<Term> {
    let Some(longest) = longest else { return Vec::new() };
    let limit = terms.int(longest);
    let mut facts: Vec<_> =
        value.lengths.iter().map(|&length| terms.at_most(length, limit)).collect();
    if longest.saturating_pow(value.lengths.len() as u32) > MOST_NAMED_ELEMENTS {
        return facts;
    }
    let mut scalars = vec![value.term];
    for _ in &value.lengths {
        let subscripts: Vec<_> = (1..=longest).map(|at| terms.int(at)).collect();
        let pairs = scalars.iter().flat_map(|&map| subscripts.iter().map(move |&at| (map, at)));
        scalars = pairs.map(|(map, subscript)| terms.select(map, subscript)).collect();
    }
    let largest = largest.or((!value.lengths.is_empty()).then_some(i32::MAX));
    if let Some(largest) = largest.filter(|_| *terms.sort(scalars[0]) == logic::Sort::Int) {
        let (low, high) = (terms.int(-largest), terms.int(largest));
        facts.extend(scalars.into_iter().map(|scalar| terms.within(low, scalar, high)));
    }
    facts
}

/// A model's values as the language's.
pub struct Reader<'p> {
    values: FxHashMap<Probe<Term>, logic::Value>,
    /// The solver's characters are any integers. Those that are not printable get a letter each.
    letters: Vec<num_bigint::BigInt>,
    draws: Draws<'p>,
}

impl<'p> Reader<'p> {
    pub fn new(program: &'p Program, probes: &[Probe<Term>], model: vcgen_solver::Model) -> Self {
        let values =
            probes.iter().cloned().zip(model).filter_map(|(probe, value)| Some((probe, value?)));
        Self { values: values.collect(), letters: Vec::new(), draws: Draws::new(program, 0) }
    }

    pub fn holds(&self, condition: Term) -> bool {
        self.values.get(&probe(&condition.into())) == Some(&logic::Value::Bool(true))
    }

    pub fn value(&mut self, symbolic: &Symbolic, ty: &Type) -> Option<Value> {
        self.convert(&self.values.get(&probe(symbolic))?.clone(), ty)
    }

    fn convert(&mut self, value: &logic::Value, ty: &Type) -> Option<Value> {
        Some(match value {
            _ if matches!(ty, Type::Procedure(_)) => self.draws.value(ty, &[])?,
            logic::Value::Bool(truth) => Value::Bool(*truth),
            // The solver may not have looked at an element that does not matter.
            logic::Value::Int(number) => Some(Value::int(number.clone()))
                .filter(|own| own.fits(ty))
                .or_else(|| Value::default_of(ty))?,
            logic::Value::Real(number) => Value::real(number.clone()),
            logic::Value::Text(codes) => Value::String(
                codes.iter().map(|code| self.character(code)).collect::<Option<String>>()?.into(),
            ),
            logic::Value::Tuple(values) => {
                let fields = values.iter().zip(ty.fields());
                Value::Record(
                    fields
                        .map(|(value, field)| self.convert(value, &field.ty))
                        .collect::<Option<_>>()?,
                )
            }
            logic::Value::Array { lengths, elements } => {
                let elements: Vec<_> = elements
                    .iter()
                    .map(|element| self.convert(element, ty.scalar()))
                    .collect::<Option<_>>()?;
                Value::array(lengths.clone(), |offset| elements[offset].clone())
            }
        })
    }

    fn character(&mut self, code: &num_bigint::BigInt) -> Option<char> {
        let own = code.to_u32().and_then(char::from_u32);
        own.filter(|&letter| !letter.is_control() || letter == '\n' || letter == '\t').or_else(
            || {
                let known = self.letters.iter().position(|letter| letter == code);
                self.letters.extend(known.is_none().then(|| code.clone()));
                ('α'..='ω').chain('一'..).nth(known.unwrap_or(self.letters.len() - 1))
            },
        )
    }
}

struct Modelled<'a, 'p> {
    reader: &'a mut Reader<'p>,
    conditions: &'a Conditions,
}

impl Source for Modelled<'_, '_> {
    fn value(&mut self, input: VarId) -> Option<Value> {
        let (_, symbolic) =
            self.conditions.activations[0].inputs.iter().find(|pair| pair.0 == input)?;
        self.reader.value(symbolic, &self.reader.draws.program()[input].ty)
    }

    fn subscripts(&mut self, element: VarId, lengths: &[usize]) -> Option<Vec<usize>> {
        let terms =
            self.conditions.activations[0].overlaps.subscripts(element).get(..lengths.len())?;
        let read = |&term: &Term| match self.reader.value(&term.into(), &Type::Int)? {
            Value::Int(number) => number.to_usize(),
            _ => None,
        };
        terms.iter().map(read).collect()
    }
}
