//! Runs the grammar over a file's tokens, and again after each slip that can be mended.

use std::cell::Cell;

use super::ast::Item;
use super::brackets::{Imbalance, mark_enclosed_semicolons};
use super::builder::{Builder, Problems};
use super::failure::Failure;
use super::follow_on::Causes;
use super::lexer::{Lexed, Lexeme, lex};
use super::repair::Repair;
use super::token::Token;
use super::{MAX_ERRORS, Parsed, grammar, nesting};
use crate::{Diagnostic, FileId, Span};

/// Of one run, follow-on errors included. Each costs a search of the parser's stack.
const MAX_RECOVERIES: usize = 3 * MAX_ERRORS;
/// The work allowed for further runs, in tokens. Past it, slips are skipped like other errors.
const REPAIR_BUDGET: usize = 4_000_000;
/// About how many tokens could be parsed in the time of one recovery.
const RECOVERY_COST: usize = 200;

pub(crate) fn parse(file: FileId, text: &str) -> Parsed {
    let Lexed { mut tokens, comments, diagnostics } = lex(file, text);
    mark_enclosed_semicolons(&mut tokens);
    let imbalance = Imbalance::find(file, &tokens);
    let mut parser = Parser { file, text, tokens, imbalance, diagnostics, renamed: Vec::new() };
    let mut parsed = parser.parse().unwrap_or_default();
    parser.diagnostics.sort_by_key(|error| error.primary.span);
    parser.diagnostics.truncate(MAX_ERRORS + 1);
    (parsed.diagnostics, parsed.comments) = (parser.diagnostics, comments);
    parsed
}

struct Parser<'t> {
    file: FileId,
    text: &'t str,
    tokens: Vec<Lexeme>,
    imbalance: Option<Imbalance>,
    diagnostics: Vec<Diagnostic>,
    /// The keywords that were taken for names.
    renamed: Vec<Lexeme>,
}

impl Parser<'_> {
    /// `None` if a limit was passed.
    fn parse(&mut self) -> Option<Parsed> {
        let mut work = 0;
        while self.diagnostics.len() <= MAX_ERRORS {
            // A repair can join two expressions into a deeper one.
            if let Some(error) = nesting::too_deep(self.file, &self.tokens) {
                self.diagnostics.push(error);
                return None;
            }
            let (items, problems) = self.run();
            work += self.tokens.len() + RECOVERY_COST * problems.errors.len();
            let repair =
                self.mistakes(&problems).find_map(|failure| Repair::find(&failure, self.imbalance));
            match repair {
                Some(repair) if work <= REPAIR_BUDGET => self.mend(repair),
                _ => return Some(self.finish(items, problems)),
            }
        }
        None
    }

    fn run(&self) -> (Vec<Item>, Problems) {
        let recoveries = Cell::new(0);
        let mut builder = Builder::new(self.file, self.text, &self.tokens, &recoveries);
        let tokens = self.tokens.iter().take_while(|_| recoveries.get() < MAX_RECOVERIES);
        let stream = tokens.map(|lexeme| (lexeme.start, lexeme.token, lexeme.end));
        let result = grammar::FileParser::new().parse(&mut builder, stream);
        let mut problems = builder.problems;
        problems.is_cut_short = recoveries.get() >= MAX_RECOVERIES;
        problems.is_incomplete |= result.is_err() || problems.is_cut_short;
        (result.map_err(|error| problems.errors.push(error)).unwrap_or_default(), problems)
    }

    fn failures<'a>(&'a self, problems: &'a Problems) -> impl Iterator<Item = Failure<'a>> {
        problems.errors.iter().map(|error| Failure::new(self.file, self.text, &self.tokens, error))
    }

    fn mistakes<'a>(&'a self, problems: &'a Problems) -> impl Iterator<Item = Failure<'a>> {
        let causes = Causes {
            reported: &self.diagnostics,
            skipped: &problems.skipped,
            imbalance: self.imbalance,
            is_cut_short: problems.is_cut_short,
        };
        self.failures(problems).filter(move |failure| !causes.explain(failure))
    }

    fn mend(&mut self, repair: Repair) {
        let keyword = repair.apply(&mut self.tokens);
        self.imbalance = Imbalance::find(self.file, &self.tokens);
        // One wrong name is one mistake, however often it is used.
        if !keyword
            .is_some_and(|keyword| self.renamed.iter().any(|known| known.token == keyword.token))
        {
            self.diagnostics.push(repair.error);
        }
        self.renamed.extend(keyword);
    }

    fn finish(&mut self, items: Vec<Item>, mut problems: Problems) -> Parsed {
        let mut errors: Vec<_> =
            self.mistakes(&problems).map(|failure| failure.describe()).collect();
        if let Some(imbalance) = self.imbalance
            && !self.tokens.iter().any(|lexeme| self.hides_brace(lexeme))
        {
            errors.push(imbalance.describe(self.text, &self.tokens));
        }
        // Whatever is taken for a follow-on error, a file that does not parse has an error.
        if errors.is_empty() && self.diagnostics.is_empty() {
            errors.extend(self.failures(&problems).next().map(|failure| failure.describe()));
        }
        self.diagnostics.append(&mut errors);
        self.diagnostics.append(&mut problems.diagnostics);
        let renamed = self.renamed.iter().map(|lexeme| lexeme.span(self.file));
        let skipped: Vec<Span> = problems.skipped.into_iter().chain(renamed).collect();
        let tree_is_usable = !problems.is_incomplete && self.imbalance.is_none();
        Parsed { items, skipped, tree_is_usable, ..Parsed::default() }
    }

    /// As an unclosed string or comment can.
    fn hides_brace(&self, lexeme: &Lexeme) -> bool {
        lexeme.token == Token::Invalid
            && self.text[lexeme.span(self.file).range()].contains(['{', '}'])
    }
}
