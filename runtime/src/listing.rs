//! The machine's code, as text.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use vcgen_specs::Sources;
use vcgen_specs::program::{Builtin, Program, RoutineId, real_literal};

use crate::code::{Attempt, Code, Element, Location, Op, Operand, Slot, Special, Trace};
use crate::compile::Executable;
use crate::start::Settings;
use crate::value::{Operator, Text};

/// The code of these routines, and then of all that they call or name.
pub fn listing(
    executable: &Executable,
    sources: &Sources,
    mut routines: Vec<RoutineId>,
    settings: &Settings,
) -> String {
    let (program, mut texts) = (executable.program, Vec::new());
    let mut listed: FxHashSet<_> = routines.iter().copied().collect();
    while let Some(&routine) = routines.get(texts.len()) {
        let code = executable.code(routine, settings.purpose());
        let (mut text, mut last_line) = (format!("{}:\n", program[routine].name), None);
        for (position, instruction) in code.instructions.iter().enumerate() {
            let mut row = Printer { program, code }.instruction(&instruction.op);
            let line = code.origins[position].statement.map(|span| sources.position(span).line);
            if let Some(number) = line.filter(|_| line != last_line) {
                row = format!("{row:39} // line {number}");
            }
            last_line = line;
            _ = writeln!(text, "{position:5}  {row}");
            routines.extend(named_routine(&instruction.op).filter(|&named| listed.insert(named)));
        }
        texts.push(text);
    }
    texts.join("\n")
}

fn named_routine(op: &Op) -> Option<RoutineId> {
    match op {
        Op::Call(routine) | Op::Constant(routine) => Some(*routine),
        Op::Special(special) => match **special {
            Special::Operate(Operator::Closure(routine, _), _) => Some(routine),
            _ => None,
        },
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    program: &'a Program,
    code: &'a Code,
}

impl Printer<'_> {
    fn instruction(self, op: &Op) -> String {
        let test = |is: bool| if is { "if" } else { "unless" };
        match *op {
            Op::Push(value) => format!("push {}", self.operand(value)),
            Op::Load(reference) => {
                format!("push {}", self.location(Location::Reference(reference)))
            }
            Op::Store(location, value) => {
                format!("store {} -> {}", self.operand(value), self.location(location))
            }
            Op::Arithmetic { op, left, right, into } => {
                let into = into.map(|slot| format!(" -> {}", self.slot(slot))).unwrap_or_default();
                format!("{} {}{into}", mnemonic(op), self.operands(&[left, right]))
            }
            Op::Length { array, dimension } => {
                format!("length {}, {}", self.location(array), dimension + 1)
            }
            Op::LoadElement(ref element) => format!("push {}", self.element(element)),
            Op::StoreElement(ref element, value) => {
                format!("store {} -> {}", self.operand(value), self.element(element))
            }
            Op::Locate(location) => format!("locate {}", self.location(location)),
            Op::LocateElement(ref element) => format!("locate {}", self.element(element)),
            Op::Write(ref path, value) => {
                let path: String = path.iter().map(|field| format!(".{field}")).collect();
                format!("store {} -> place{path}", self.operand(value))
            }
            Op::Fit(ref ranges) => format!("fit {}", ranges.ty),
            Op::Jump(target) => format!("jump {}", target.0),
            Op::JumpIf { value, is, target } => {
                format!("jump {} {} {}", target.0, test(is), self.operand(value))
            }
            Op::JumpIfComparison { comparison, left, right, is, target } => {
                let (comparison, operands) = (mnemonic(comparison), self.operands(&[left, right]));
                format!("jump {} {} {comparison} {operands}", target.0, test(is))
            }
            Op::Call(routine) => format!("call {}", self.program[routine].name),
            Op::Constant(routine) => format!("constant {}", self.program[routine].name),
            Op::Return(None) => "return".to_owned(),
            Op::Return(Some(result)) => format!("return {}", self.slot(result)),
            Op::Special(ref special) => self.special(special),
        }
    }

    fn special(self, special: &Special) -> String {
        let detail = match *special {
            Special::Operate(ref operator, count) => return self.operator(operator, count),
            Special::Havoc(variable) => self.program[variable].name.clone(),
            Special::Trace(Trace::Iteration(count)) => format!("iteration {}", self.slot(count)),
            Special::Trace(ref trace) => mnemonic(trace),
            Special::Disjoint(count) | Special::Reverse(count) => count.to_string(),
            Special::Subscript(dimension) => (dimension + 1).to_string(),
            Special::CallContract { procedure, is_pre } => {
                format!("{} {}", if is_pre { "pre" } else { "post" }, self.slot(procedure))
            }
            Special::Dispatch(ref targets) => {
                targets.iter().map(|target| target.0.to_string()).collect::<Vec<_>>().join(", ")
            }
            Special::Recall(result, target) => format!("{}, then {}", self.slot(result), target.0),
            Special::Try(Attempt::Conjunct(flag), target) => {
                format!("conjunct {}, else {}", self.slot(flag), target.0)
            }
            Special::Try(attempt, target) => format!("{}, else {}", mnemonic(attempt), target.0),
            Special::Assume(is_known) => self.operand(is_known),
            Special::Report(kind, _) => kind.name().to_owned(),
            Special::Stop(reason) => mnemonic(reason),
            Special::Next(ref values, target) => {
                let [variable, low, high] =
                    [values.variable, values.low, values.high].map(|slot| self.slot(slot));
                format!("{variable} in {low}..{high}, else {}", target.0)
            }
            Special::CallValue(slot, _)
            | Special::Remember(slot)
            | Special::Admit(slot)
            | Special::CheckLoopVariant { before: slot, .. }
            | Special::Tighten { bound: slot, .. } => self.slot(slot),
            _ => return mnemonic(special),
        };
        format!("{} {detail}", mnemonic(special))
    }

    fn operator(self, operator: &Operator, count: usize) -> String {
        let detail = match operator {
            Operator::Number(number) => return format!("push {number}"),
            Operator::Real(number) => return format!("push {}", real_literal(number)),
            Operator::Builtin(Builtin::Wrap(word)) => return format!("wrap {}", word.name()),
            Operator::Text(text) => return format!("push {}", Text::from(text).show()),
            Operator::Builtin(builtin) => return mnemonic(builtin),
            Operator::Default(ty) => ty.to_string(),
            Operator::Length(dimension) => format!("_, {}", dimension + 1),
            Operator::Field(position) => position.to_string(),
            Operator::Closure(routine, _) => self.program[*routine].name.clone(),
            Operator::Record(_) | Operator::Array(_) => count.to_string(),
            _ => return mnemonic(operator),
        };
        format!("{} {detail}", mnemonic(operator))
    }

    fn slot(self, slot: Slot) -> String {
        let variable = self.code.slots[slot.0 as usize];
        variable.map_or(format!("${}", slot.0), |variable| self.program[variable].name.clone())
    }

    fn location(self, location: Location) -> String {
        match location {
            Location::Slot(slot) => self.slot(slot),
            Location::Reference(id) => {
                format!("&{}", self.program[self.code.references[id.0 as usize]].name)
            }
        }
    }

    fn operand(self, operand: Operand) -> String {
        match operand {
            Operand::Top => "_".to_owned(),
            Operand::Slot(slot) => self.slot(slot),
            Operand::Int(number) => number.to_string(),
            Operand::Bool(truth) => truth.to_string(),
        }
    }

    fn operands(self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    fn element(self, element: &Element) -> String {
        format!("{}[{}]", self.location(element.array), self.operands(&element.subscripts))
    }
}

/// The variant's own name, as `less-or-equal`, so that a new operator needs nothing here.
fn mnemonic(variant: impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphabetic) {
        name.extend((letter.is_ascii_uppercase() && !name.is_empty()).then_some('-'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}
