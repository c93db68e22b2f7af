//! `--call` and `--let`: from their text to the start of a run, and back.

use vcgen_specs::CompilationUnit;
use vcgen_specs::program::{Code, Program, RoutineId, RoutineKind, StmtKind, Type, VarId};
use vcgen_specs::syntax::ast::{Element, ExprKind};

use crate::literal::{convert, natural, parse_element, read_value};
use crate::start::{Address, Start};
use crate::value::Value;

/// A start whose cells are named as on the command line.
#[derive(Clone)]
pub struct NamedStart {
    pub start: Start,
    /// For each cell; a value that is written in the call has no name.
    pub variables: Vec<(Option<String>, Type)>,
}

impl NamedStart {
    /// Names each cell after an input that is the whole of it.
    pub fn new(start: Start, program: &Program) -> Self {
        let routine = &program[start.routine];
        let inputs: Vec<_> = routine.inputs().zip(&start.inputs).collect();
        let is_import =
            |name: &str| routine.imports.iter().any(|&import| program[import].name == name);
        let mut variables = vec![(None, Type::Int); start.cells.len()];
        for (input, address) in
            inputs.into_iter().filter(|(_, address)| address.subscripts.is_empty())
        {
            let (variable, (name, ty)) = (&program[input], &mut variables[address.cell]);
            *ty = variable.ty.clone();
            if routine.imports.contains(&input) {
                *name = Some(variable.name.clone());
            } else if variable.role.is_reference() && name.is_none() {
                let mut fresh = variable.name.clone();
                while is_import(&fresh) {
                    fresh.push('_');
                }
                *name = Some(fresh);
            }
        }
        Self { start, variables }
    }

    /// As an argument of `--call`.
    pub fn argument(&self, address: &Address, program: &Program) -> String {
        match &self.variables[address.cell] {
            (Some(name), _) => {
                address.subscripts.iter().fold(name.clone(), |text, at| format!("{text}[{at}]"))
            }
            (None, ty) => self.start.cells[address.cell].show(ty, program),
        }
    }

    /// Each named cell, with its value among `cells`.
    pub fn bindings(&self, cells: &[Value], program: &Program) -> Vec<(String, String)> {
        let named = self.variables.iter().zip(cells);
        named
            .filter_map(|((name, ty), value)| Some((name.clone()?, value.show(ty, program))))
            .collect()
    }

    /// The flags that give this start.
    pub fn flags(&self, program: &Program) -> Vec<String> {
        let routine = &program[self.start.routine];
        if matches!(routine.kind, RoutineKind::Program | RoutineKind::Constant) {
            return Vec::new();
        }
        let arguments = self.start.inputs[..routine.parameters.len()].iter();
        let arguments: Vec<_> = arguments.map(|address| self.argument(address, program)).collect();
        let mut flags =
            vec!["--call".to_owned(), format!("{}({})", routine.name, arguments.join(", "))];
        for (name, value) in self.bindings(&self.start.cells, program) {
            flags.extend(["--let".to_owned(), format!("{name}={value}")]);
        }
        flags
    }
}

pub fn read_call(unit: CompilationUnit, call: &str, lets: &[String]) -> Result<NamedStart, String> {
    let program = unit.program;
    let parts = call.trim().strip_suffix(')').and_then(|text| text.split_once('('));
    let (name, arguments) =
        parts.ok_or_else(|| format!("`--call {call}` is not of the form `p(x, 3)`"))?;
    let routine = find_routine(program, name.trim())?;
    let (parameters, arguments) = (&program[routine].parameters, split_arguments(arguments));
    if arguments.len() != parameters.len() {
        let (wanted, plural) = (parameters.len(), if parameters.len() == 1 { "" } else { "s" });
        return Err(format!(
            "`{name}` takes {wanted} argument{plural}, but is given {}",
            arguments.len()
        ));
    }
    let mut given: Vec<(&str, &str)> = Vec::new();
    for text in lets {
        let (name, value) = text
            .split_once('=')
            .ok_or_else(|| format!("`--let {text}` is not of the form `x=5`"))?;
        if given.iter().any(|(other, _)| *other == name.trim()) {
            return Err(format!("`{name}` is given two values"));
        }
        given.push((name.trim(), value));
    }

    let start = Start { routine, cells: Vec::new(), inputs: Vec::new() };
    let mut reader = Reader { unit, given, named: NamedStart { start, variables: Vec::new() } };
    for (&parameter, text) in parameters.iter().zip(arguments) {
        let address = reader.argument(parameter, text)?;
        reader.named.start.inputs.push(address);
    }
    for &import in &program[routine].imports {
        let cell = reader.variable(&program[import].name, &program[import].ty)?;
        reader.named.start.inputs.push(Address { cell, subscripts: Vec::new() });
    }
    match reader.given.iter().find(|(name, _)| reader.position(name).is_none()) {
        Some((unused, _)) => {
            Err(format!("`--let {unused}=...` names neither an argument nor an import"))
        }
        None => Ok(reader.named),
    }
}

/// A program's own routine hides one of the library, which comes before it.
fn find_routine(program: &Program, name: &str) -> Result<RoutineId, String> {
    let callable = program.routines().filter(|(_, routine)| {
        routine.name == name
            && routine.parent.is_none()
            && !matches!(routine.kind, RoutineKind::Program | RoutineKind::Constant)
    });
    let found = callable.min_by_key(|(_, routine)| routine.span.file).map(|(id, _)| id);
    found.ok_or_else(|| format!("there is no top-level procedure, function or lemma `{name}`"))
}

/// At the commas outside brackets and strings.
fn split_arguments(text: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let parts = text.split(|character| {
        match character {
            '"' if !is_escaped => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        is_escaped = character == '\\' && !is_escaped;
        character == ',' && depth == 0 && !is_quoted
    });
    if text.trim().is_empty() { Vec::new() } else { parts.map(str::trim).collect() }
}

struct Reader<'a> {
    unit: CompilationUnit<'a>,
    given: Vec<(&'a str, &'a str)>,
    named: NamedStart,
}

impl Reader<'_> {
    fn position(&self, name: &str) -> Option<usize> {
        self.named.variables.iter().position(|(cell, _)| cell.as_deref() == Some(name))
    }

    fn add(&mut self, name: Option<&str>, ty: &Type, value: Value) -> usize {
        self.named.variables.push((name.map(str::to_owned), ty.clone()));
        self.named.start.cells.push(value);
        self.named.start.cells.len() - 1
    }

    fn argument(&mut self, parameter: VarId, text: &str) -> Result<Address, String> {
        let program = self.unit.program;
        let (ty, element) = (&program[parameter].ty, parse_element(text));
        let literal = element.as_ref().and_then(|element| convert(element, ty, program));
        let place = element.as_ref().and_then(as_place).filter(|_| literal.is_none());
        let Some((name, subscripts)) = place else {
            let value = literal.map_or_else(|| read_value(text, ty, program), Ok)?;
            return Ok(Address { cell: self.add(None, ty, value), subscripts: Vec::new() });
        };
        let whole = match subscripts.len() {
            0 => ty.clone(),
            dimensions if ty.dimensions() == 0 => {
                Type::Array { element: ty.clone().into(), dimensions }
            }
            _ => {
                return Err(format!(
                    "`{text}` is an element, and `{}` is an array",
                    program[parameter].name
                ));
            }
        };
        let cell = self.variable(name, &whole)?;
        let mut value = &self.named.start.cells[cell];
        if let Some(array) = value.as_array().filter(|_| !subscripts.is_empty()) {
            value = &array.elements()
                [array.offset(&subscripts).ok_or(format!("`{text}` is out of bounds"))?];
        }
        if program[parameter].role.is_reference() {
            return Ok(Address { cell, subscripts });
        }
        Ok(Address { cell: self.add(None, ty, value.clone()), subscripts: Vec::new() })
    }

    fn variable(&mut self, name: &str, ty: &Type) -> Result<usize, String> {
        if let Some(cell) = self.position(name) {
            let known = &self.named.variables[cell].1;
            return if known == ty {
                Ok(cell)
            } else {
                Err(format!("`{name}` cannot be both `{known}` and `{ty}`"))
            };
        }
        let value = match self.given.iter().find(|(given, _)| *given == name) {
            Some((_, text)) => read_value(text, ty, self.unit.program)?,
            None => self
                .initial_value(name, ty)
                .ok_or(format!("give `{name}` a value, with `--let {name}=...`"))?,
        };
        Ok(self.add(Some(name), ty, value))
    }

    /// That of the global of this name, if it is a literal; for any other name, the default.
    fn initial_value(&self, name: &str, ty: &Type) -> Option<Value> {
        let CompilationUnit { program, sources } = self.unit;
        let Code::Statements { main, .. } = &program[program.main].code else { return None };
        let imports = &program[self.named.start.routine].imports;
        let written = main.statements.iter().find_map(|statement| match &statement.kind {
            StmtKind::Declare { variable, value }
                if imports.contains(variable) && program[*variable].name == name =>
            {
                value.as_ref()
            }
            _ => None,
        });
        written.map_or(Value::default_of(ty), |value| {
            read_value(sources.text(value.span), ty, program).ok()
        })
    }
}

/// A name, and the numbers in brackets after it.
fn as_place(element: &Element) -> Option<(&str, Vec<usize>)> {
    let Element::Value(written) = element else { return None };
    let (mut expr, mut subscripts) = (written, Vec::new());
    while let ExprKind::Index { array, subscript } = &expr.kind {
        subscripts.insert(0, natural(subscript)?);
        expr = array;
    }
    if let ExprKind::Name(name) = &expr.kind { Some((&name.text, subscripts)) } else { None }
}
