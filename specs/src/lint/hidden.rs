//! `hidden-character`: text that a reader may see otherwise than the parser does.

use crate::characters::Disguise;
use crate::syntax::{MAX_ERRORS, Token, lex};
use crate::{Diagnostic, FileId, Sources, Span, lines};

const CODE: &str = "hidden-character";

/// Between tokens, such a character is an error or a plain space.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Comment,
    String,
    Name,
}

pub(super) fn warnings(sources: &Sources) -> Vec<Diagnostic> {
    sources.files().flat_map(|(id, file)| in_file(id, file.text())).collect()
}

/// One for each comment, string or name at most.
fn in_file(file: FileId, text: &str) -> Vec<Diagnostic> {
    let mixes_ends = text.contains('\r') && text.trim_end().contains('\n');
    if !mixes_ends && text.chars().all(|character| Disguise::of(character).is_none()) {
        return Vec::new();
    }
    let lexed = lex(file, text);
    let comments = lexed.comments.iter().filter_map(|&span| {
        first_in(text, span, Place::Comment)
            .or_else(|| mixes_ends.then(|| lone_return(text, span)).flatten())
    });
    let tokens = lexed.tokens.iter().filter_map(|lexeme| match lexeme.token {
        Token::String => first_in(text, lexeme.span(file), Place::String),
        Token::Name => first_in(text, lexeme.span(file), Place::Name),
        _ => None,
    });
    comments.take(MAX_ERRORS).chain(tokens.take(MAX_ERRORS)).collect()
}

fn first_in(text: &str, span: Span, place: Place) -> Option<Diagnostic> {
    let written = &text[span.range()];
    let (offset, character, disguise) =
        written.char_indices().find_map(|(offset, character)| {
            let disguise = Disguise::of(character)?;
            let is_spelling = disguise == Disguise::Joiner && joins(written, offset, character);
            (!is_spelling).then_some((offset, character, disguise))
        })?;
    let (noun, code) = (place.noun(), u32::from(character));
    let effect = match disguise {
        Disguise::LineBreak => &format!("can look like a line break, but does not end this {noun}"),
        Disguise::Direction => "can change the order in which this line is shown",
        Disguise::Control => &format!("is a control character, which can hide text in this {noun}"),
        Disguise::Invisible | Disguise::Joiner => &format!("is invisible in this {noun}"),
    };
    let help = match (place, disguise) {
        (Place::String, _) => &format!("delete it, or write it as `\\u{{{code:x}}}`"),
        (_, Disguise::LineBreak) => "replace it with a line break or a space",
        _ => "delete it",
    };
    let start = span.start + offset as u32;
    let at = Span { start, end: start + character.len_utf8() as u32, ..span };
    Some(Diagnostic::warning(CODE, at, format!("U+{code:04X} {effect}")).with_help(help))
}

/// No script or emoji needs a joiner that has only ASCII beside it.
fn joins(text: &str, offset: usize, joiner: char) -> bool {
    let previous = text[..offset].chars().next_back();
    let next = text[offset + joiner.len_utf8()..].chars().next();
    // One joiner vouches for the next, so the first of a run is judged for all.
    previous.is_some_and(|previous| !previous.is_ascii())
        || next.is_some_and(|next| !next.is_ascii() && Disguise::of(next).is_none())
}

/// Where other lines end in LF, the code after a CR can look like more of the comment.
fn lone_return(text: &str, comment: Span) -> Option<Diagnostic> {
    let rest =
        text[comment.end as usize..].strip_prefix('\r')?.trim_start_matches(['\r', ' ', '\t']);
    let hides = text[comment.range()].starts_with("//") && !lines::after(rest, 0).is_empty();
    hides.then(|| {
        let message = "a lone CR ends this comment, but some editors show no line break there";
        Diagnostic::warning(CODE, comment, message).with_help("end all of the file's lines alike")
    })
}

impl Place {
    fn noun(self) -> &'static str {
        match self {
            Self::Comment => "comment",
            Self::String => "string",
            Self::Name => "name",
        }
    }
}
