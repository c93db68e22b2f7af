//! What a name is, as Markdown.

use vcgen_specs::program::{Program, Type};
use vcgen_specs::{Checked, FileId, Span};

use super::declarations::{Declaration, Declarations, SymbolKind};
use super::fields::field_at;
use super::names::Mention;

/// The name at the offset, with its declaration and what it aliases there.
pub(crate) fn hover(checked: &Checked, file: FileId, offset: usize) -> Option<(Span, String)> {
    let Some(mention) = Mention::at(checked, file, offset) else {
        let (name, ty) = field_at(checked, file, offset)?;
        let code = fenced(&format!("{}: {ty}", checked.sources.text(name)));
        return Some((name, format!("{code}\n\nA field of a record.")));
    };
    let home = Declarations::of(&checked.sources, mention.declaration.file);
    let declaration = home.all().find(|declared| declared.name == mention.declaration)?;
    let mut paragraphs = vec![fenced(&signature(checked, declaration))];
    if mention.is_result(checked) {
        paragraphs.push("`result` is the value of this function.".to_owned());
    }
    paragraphs.extend(inferred_frame(checked, declaration));
    paragraphs.extend(aliasing(checked, &home, mention));
    Some((mention.span, paragraphs.join("\n\n")))
}

/// The fence outlasts any backticks in the code's strings and comments.
fn fenced(code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}acl\n{code}\n{fence}")
}

fn signature(checked: &Checked, declaration: &Declaration) -> String {
    let mut text = checked.sources.text(declaration.signature).to_owned();
    if declaration.signature.end == declaration.name.end
        && let Some(ty) =
            checked.program.as_ref().and_then(|program| type_of(program, declaration.name))
    {
        text += &format!(": {ty}");
    }
    for &clause in &declaration.contract {
        text += &format!("\n  {}", checked.sources.text(clause));
    }
    text
}

fn type_of(program: &Program, name: Span) -> Option<&Type> {
    program
        .variables()
        .find(|(_, variable)| variable.span == name)
        .map(|(_, variable)| &variable.ty)
}

fn inferred_frame(checked: &Checked, declaration: &Declaration) -> Option<String> {
    let program = checked.program.as_ref()?;
    let (_, routine) =
        program.routines().find(|(_, routine)| routine.name_span == declaration.name)?;
    let names: Vec<_> = routine.frame.iter().map(|&id| format!("`{}`", program[id].name)).collect();
    (routine.modifies.is_none() && !names.is_empty())
        .then(|| format!("May change {}.", names.join(", ")))
}

/// What the header of the innermost alternative that groups the name says of it.
fn aliasing(checked: &Checked, home: &Declarations, mention: Mention) -> Option<String> {
    let is_mentioned = |name: &Span| Mention::of(checked, *name).declaration == mention.declaration;
    let around = home.all().filter(|declared| declared.span.contains(mention.span));
    let alternatives = around.filter(|declared| declared.kind == Some(SymbolKind::Alternative));
    let alternative = alternatives
        .filter(|declared| declared.groups.iter().flatten().any(is_mentioned))
        .last()?;
    let dimensions = |name: Span| {
        let declaration = Mention::of(checked, name).declaration;
        Some(type_of(checked.program.as_ref()?, declaration)?.dimensions())
    };
    let own = dimensions(mention.span);
    let mut facts = Vec::new();
    let groups = alternative.groups.iter().filter(|group| group.iter().any(is_mentioned));
    for &other in groups.flatten().filter(|name| !is_mentioned(name)) {
        let relation = match own.cmp(&dimensions(other)) {
            std::cmp::Ordering::Less => "is an element of",
            std::cmp::Ordering::Equal => "aliases",
            std::cmp::Ordering::Greater => "has the element",
        };
        let fact = format!("{relation} `{}`", checked.sources.text(other));
        if !facts.contains(&fact) {
            facts.push(fact);
        }
    }
    let name = checked.sources.text(mention.span);
    (!facts.is_empty()).then(|| format!("In this alternative, `{name}` {}.", facts.join(" and ")))
}
