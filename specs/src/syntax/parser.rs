//! Runs the grammar over a file's tokens, and again after each slip that can be mended.

use std::cell::Cell;

use super::ast::Item;
use super::brackets::{Imbalance, mark_enclosed_semicolons};
use super::builder::{Builder, Findings};
use super::echoes::Causes;
use super::lexer::{Lexed, Lexeme, lex};
use super::repair::Repair;
use super::site::Site;
use super::token::Token;
use super::{MAX_ERRORS, Parsed, grammar, nesting};
use crate::{Diagnostic, FileId, Span};

/// Of one run, echoes included. Each costs a search of the parser's stack.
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
    parser.diagnostics.sort_by_key(|it| it.primary.span);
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
            let (items, findings) = self.run();
            work += self.tokens.len() + RECOVERY_COST * findings.errors.len();
            let repair =
                self.mistakes(&findings).find_map(|site| Repair::find(&site, self.imbalance));
            match repair {
                Some(repair) if work <= REPAIR_BUDGET => self.mend(repair),
                _ => return Some(self.finish(items, findings)),
            }
        }
        None
    }

    fn run(&self) -> (Vec<Item>, Findings) {
        let recoveries = Cell::new(0);
        let mut builder = Builder::new(self.file, self.text, &self.tokens, &recoveries);
        let tokens = self.tokens.iter().take_while(|_| recoveries.get() < MAX_RECOVERIES);
        let stream = tokens.map(|it| (it.start, it.token, it.end));
        let result = grammar::FileParser::new().parse(&mut builder, stream);
        let mut findings = builder.findings;
        findings.is_cut_short = recoveries.get() >= MAX_RECOVERIES;
        findings.is_incomplete |= result.is_err() || findings.is_cut_short;
        (result.map_err(|error| findings.errors.push(error)).unwrap_or_default(), findings)
    }

    fn sites<'a>(&'a self, findings: &'a Findings) -> impl Iterator<Item = Site<'a>> {
        findings.errors.iter().map(|error| Site::new(self.file, self.text, &self.tokens, error))
    }

    fn mistakes<'a>(&'a self, findings: &'a Findings) -> impl Iterator<Item = Site<'a>> {
        let causes = Causes {
            reported: &self.diagnostics,
            skipped: &findings.skipped,
            imbalance: self.imbalance,
            is_cut_short: findings.is_cut_short,
        };
        self.sites(findings).filter(move |site| !causes.explain(site))
    }

    fn mend(&mut self, repair: Repair) {
        let keyword = repair.apply(&mut self.tokens);
        self.imbalance = Imbalance::find(self.file, &self.tokens);
        // One wrong name is one mistake, however often it is used.
        if !keyword.is_some_and(|it| self.renamed.iter().any(|known| known.token == it.token)) {
            self.diagnostics.push(repair.error);
        }
        self.renamed.extend(keyword);
    }

    fn finish(&mut self, items: Vec<Item>, mut findings: Findings) -> Parsed {
        let mut errors: Vec<_> = self.mistakes(&findings).map(|site| site.describe()).collect();
        if let Some(imbalance) = self.imbalance
            && !self.tokens.iter().any(|it| self.hides_brace(it))
        {
            errors.push(imbalance.describe(self.text, &self.tokens));
        }
        // Whatever is taken for an echo, a file that does not parse has an error.
        if errors.is_empty() && self.diagnostics.is_empty() {
            errors.extend(self.sites(&findings).next().map(|site| site.describe()));
        }
        self.diagnostics.append(&mut errors);
        self.diagnostics.append(&mut findings.diagnostics);
        let renamed = self.renamed.iter().map(|it| it.span(self.file));
        let skipped: Vec<Span> = findings.skipped.into_iter().chain(renamed).collect();
        let tree_is_usable = !findings.is_incomplete && self.imbalance.is_none();
        Parsed { items, skipped, tree_is_usable, ..Parsed::default() }
    }

    /// As an unclosed string or comment can.
    fn hides_brace(&self, lexeme: &Lexeme) -> bool {
        lexeme.token == Token::Invalid
            && self.text[lexeme.span(self.file).range()].contains(['{', '}'])
    }
}
