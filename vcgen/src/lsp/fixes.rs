//! Quick fixes, and the one that needs no proof: adding an import.

use lsp_types::{Range, TextEdit};
use serde::{Deserialize, Serialize};
use vcgen_specs::{Diagnostic, FileId, recheck};

use super::analysis::Analysis;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Fix {
    pub(super) title: String,
    /// It is offered on these lines.
    pub(super) scope: Range,
    pub(super) edit: TextEdit,
}

pub(super) fn share_a_line(a: Range, b: Range) -> bool {
    a.start.line <= b.end.line && b.start.line <= a.end.line
}

/// For the errors on these lines.
pub(super) fn imports(analysis: &Analysis, lines: Range) -> Vec<Fix> {
    let own =
        analysis.checked.diagnostics.iter().filter(|error| error.primary.span.file == FileId::ROOT);
    let near = own.filter(|error| share_a_line(analysis.range(error.primary.span), lines));
    near.filter_map(|error| import(analysis, error)).collect()
}

/// A program with errors has no tree, so the header is found in the text, and the checker has the
/// last word.
fn import(analysis: &Analysis, error: &Diagnostic) -> Option<Fix> {
    let help = error.help.as_deref()?;
    let (variable, procedure) = match help.split('`').collect::<Vec<_>>()[..] {
        ["add ", variable, " to the imports of ", procedure, ""] => (variable, procedure),
        ["write ", list, " after the parameters of ", procedure, ""] => {
            (list.strip_prefix("imports (")?.strip_suffix(')')?, procedure)
        }
        _ => return None,
    };
    let mut code = analysis.text().to_owned();
    analysis.comments.iter().for_each(|comment| {
        code.replace_range(comment.range(), &" ".repeat(comment.range().len()));
    });
    let headers = code[..error.primary.span.start as usize].rmatch_indices("proc");
    let mut texts = headers.filter_map(|(at, keyword)| {
        let rest = code[at + keyword.len()..].trim_start().strip_prefix(procedure)?;
        let (rest, addition) = addition(after_parentheses(rest)?, variable)?;
        let (before, after) = analysis.text().split_at(code.len() - rest.len());
        Some([before, &addition, after].concat())
    });
    let count =
        |all: &[Diagnostic]| all.iter().filter(|other| other.message == error.message).count();
    let text = texts.find(|text| {
        let edited = recheck(&analysis.checked.sources, FileId::ROOT, text.clone());
        count(&edited.diagnostics) < count(&analysis.checked.diagnostics)
    })?;
    Some(Fix {
        title: format!("Import `{variable}` in `{procedure}`"),
        scope: analysis.range(error.primary.span),
        edit: analysis.edit_to(&text)?,
    })
}

/// From the code after the parameters: the code before which to insert, and what.
fn addition<'t>(rest: &'t str, variable: &str) -> Option<(&'t str, String)> {
    let Some(list) = rest.trim_start().strip_prefix("imports") else {
        return Some((rest, format!(" imports ({variable})")));
    };
    let names = list[..list.find(')')?].trim_end();
    let separator = match names.chars().last()? {
        '(' => "",
        ',' => " ",
        _ => ", ",
    };
    Some((&list[names.len()..], format!("{separator}{variable}")))
}

fn after_parentheses(code: &str) -> Option<&str> {
    let inside = code.trim_start().strip_prefix('(')?;
    let mut depth = 1;
    let end = inside.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    })?;
    Some(&inside[end + 1..])
}
