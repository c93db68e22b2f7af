//! Bodies that are never offered. Proving one shows something about the contract.

use vcgen_specs::Sources;

use super::candidates::Body;
use super::overlap::Overlap;

/// The inputs of a real run, by name, in the language's syntax.
pub(super) type Inputs = Vec<(String, String)>;

/// It is proved if the precondition excludes the combination.
pub(super) fn never_runs() -> Body {
    Body::Block(vec!["error \"excluded\"".to_owned()])
}

/// Its assertion is proved if, from these inputs, no change within the frame meets the
/// postcondition. An input that is not given has any value.
pub(super) fn no_result_fits(overlap: &Overlap, sources: &Sources, inputs: &Inputs) -> Body {
    let Overlap { program, routine, .. } = *overlap;
    let (mut lines, held) = (Vec::new(), overlap.fresh("held"));
    for input in routine.inputs() {
        let (name, ty) = (&program[input].name, &program[input].ty);
        let Some((_, value)) = inputs.iter().find(|it| it.0 == *name) else { continue };
        // Neither a procedure nor some empty arrays can be written as a value to compare with.
        if ty.holds_procedure() || value.starts_with("array") {
            continue;
        }
        lines.push(if ty.dimensions() == 0 {
            format!("assume {name} == {value};")
        } else {
            let array = overlap.place(input);
            // The literal's `array-size` fails, and the proof goes on with these lengths.
            let lengths = (1..=ty.dimensions()).map(|it| format!("[len({array}, {it})]"));
            let (lengths, element) = (String::from_iter(lengths), ty.scalar());
            format!("{{ array{lengths} {held}: {element} = {value}; assume {name} == {held} }}")
        });
    }
    for &name in routine.frame.iter().chain(&routine.result) {
        let (place, ty) = (overlap.place(name), &program[name].ty);
        lines.push(if place.ends_with(']') {
            format!("{{ var {held}: {ty}; havoc {held}; {place} := {held} }}")
        } else {
            format!("havoc {place};")
        });
    }
    let conditions = routine.ensures.iter().map(|it| sources.text(it.span));
    let conditions = conditions.map(|it| format!(" && ({})", it.trim_start_matches("ensures")));
    lines.push(format!("assert !(true{});", String::from_iter(conditions)));
    lines.push("assume false".to_owned());
    Body::Block(lines)
}
