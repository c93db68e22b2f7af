//! The bodies worth trying under one combination, as source text.

use vcgen_specs::program::{Role, VarId};

use super::overlap::Overlap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Body {
    Same,
    /// Lines, each with a tab for every level of indentation within the block.
    Block(Vec<String>),
}

/// From the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Same,
    Skip,
    CopyInputs,
    CopyResults,
    CopyBoth,
}

/// Cheapest first.
pub(super) fn candidates(overlap: &Overlap) -> Vec<(Method, Body)> {
    let mut all =
        vec![(Method::Same, Body::Same), (Method::Skip, Body::Block(vec!["skip".into()]))];
    let is_written = |name: &VarId| overlap.routine.frame.contains(name);
    let (written, read): (Vec<_>, Vec<_>) = overlap.parameters().partition(is_written);
    let last_first: Vec<_> = written.iter().rev().copied().collect();
    // With several results in one place, the order decides which of them stays.
    let orders = [[&written, &read], [&last_first, &read], [&read, &written], [&read, &last_first]];
    for order in orders {
        let moved = displaced(overlap, order.into_iter().flatten().copied());
        let results: Vec<_> = moved.iter().copied().filter(is_written).collect();
        let method = match results.len() {
            0 => Method::CopyInputs,
            count if count == moved.len() => Method::CopyResults,
            _ => Method::CopyBoth,
        };
        let mut offer = |method, results: &[VarId]| {
            let body = call_apart(overlap, &moved, results);
            if all.iter().all(|known| known.1 != body) {
                all.push((method, body));
            }
        };
        offer(method, &results);
        // The main body may use a name as scratch space, whose last value nobody needs.
        offer(Method::CopyInputs, &[]);
    }
    all.sort_by_key(|&(method, _)| method);
    all
}

/// The parameters that need a local, if each in turn stays unless it overlaps a name that has.
/// An import cannot move. So the call has no aliases, and runs the main body.
fn displaced(overlap: &Overlap, order: impl Iterator<Item = VarId>) -> Vec<VarId> {
    let (mut staying, mut moved) = (overlap.routine.imports.clone(), Vec::new());
    for name in order {
        let clashes = staying.iter().any(|&other| overlap.combination.overlap(name, other));
        if clashes { moved.push(name) } else { staying.push(name) }
    }
    moved
}

/// Calls the procedure with locals for `moved`, and copies back those of `results`.
fn call_apart(overlap: &Overlap, moved: &[VarId], results: &[VarId]) -> Body {
    let Overlap { program, routine, .. } = *overlap;
    let local = |name: VarId| {
        let purpose = if results.contains(&name) { "new" } else { "copy" };
        overlap.fresh(&format!("{}_{purpose}", program[name].name))
    };
    let (mut lines, mut arguments) = (Vec::new(), Vec::new());
    for &name in &routine.parameters {
        if !moved.contains(&name) {
            arguments.push(overlap.place(name));
            continue;
        }
        arguments.push(local(name));
        lines.push(match program[name].role {
            Role::Out => format!("var {}: {};", local(name), program[name].ty),
            _ => format!("var {} = {};", local(name), overlap.place(name)),
        });
    }
    let target = routine.result.map(|it| format!("{} := ", program[it].name)).unwrap_or_default();
    lines.push(format!("{target}{}({});", routine.name, arguments.join(", ")));
    for &name in results {
        let (to, from) = (overlap.place(name), local(name));
        lines.extend(copy(overlap, &to, &from, program[name].ty.dimensions()));
    }
    if let Some(last) = lines.last_mut() {
        last.truncate(last.trim_end_matches(';').len());
    }
    Body::Block(lines)
}

/// An array takes a loop for each dimension, and each loop repeats the invariants around it.
fn copy(overlap: &Overlap, to: &str, from: &str, dimensions: usize) -> Vec<String> {
    let names = |letters: [&str; 3]| -> Vec<String> {
        let stem = |at: usize| format!("{}{}", letters[at % 3], "_".repeat(at / 3));
        (0..dimensions).map(|at| overlap.fresh(&stem(at))).collect()
    };
    let (indices, bound) = (names(["i", "j", "k"]), names(["p", "q", "r"]));
    let length = |at| if at == 0 { format!("len({to})") } else { format!("len({to}, {})", at + 1) };
    let subscripts = |names: &[String]| String::from_iter(names.iter().map(|it| format!("[{it}]")));
    let copied_before = |level: usize| {
        let range = |at: usize| {
            let last = if at == level { format!("{} - 1", indices[at]) } else { length(at) };
            format!("{} in 1..{last}", bound[at])
        };
        let ranges: Vec<_> = (level..dimensions).map(range).collect();
        let element = subscripts(&indices[..level]) + &subscripts(&bound[level..]);
        format!("invariant forall {} :: {to}{element} == {from}{element}", ranges.join(", "))
    };
    let element = subscripts(&indices);
    let mut lines = vec![format!("{to}{element} := {from}{element}")];
    if dimensions == 0 {
        lines[0].push(';');
    }
    for level in (0..dimensions).rev() {
        let mut outer = vec![format!("for {} in 1..{}", indices[level], length(level))];
        outer.extend((0..=level).map(|it| format!("\t{}", copied_before(it))));
        outer.push("{".to_owned());
        outer.extend(lines.iter().map(|line| format!("\t{line}")));
        outer.push("}".to_owned());
        lines = outer;
    }
    lines
}
