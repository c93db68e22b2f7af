//! The words and signs of the language.

use logos::{Lexer, Logos};

use crate::program::{Arithmetic, Connective, Operator};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex(r"[0-9]+(_[0-9]+)*|0x[0-9a-fA-F]+(_[0-9a-fA-F]+)*|0b[01]+(_[01]+)*")] Number,
    #[regex(r"[0-9]+(_[0-9]+)*\.[0-9]+(_[0-9]+)*")] Decimal,
    #[token("\"", string)] String,
    #[token("//", line_comment)] #[token("/*", block_comment)] Comment,
    /// Text that is no token. Its error has been reported.
    Invalid,
    /// A `;` between parentheses, where it ends no item.
    EnclosedSemicolon,
    /// An operator of another language, which is never two of this one.
    #[token("=>")] #[token("->")] #[token("<=>")] #[token("<->")] #[token("<>")] #[token("=<")]
    #[token("===")] #[token("!==")] ForeignOperator,

    #[token("alias")] Alias, #[token("array")] Array, #[token("assert")] Assert,
    #[token("assume")] Assume, #[token("bool")] Bool, #[token("break")] Break,
    #[token("call")] Call, #[token("case")] Case, #[token("const")] Const,
    #[token("continue")] Continue, #[token("default")] Default, #[token("do")] Do,
    #[token("else")] Else, #[token("ensures")] Ensures, #[token("error")] Fail,
    #[token("exists")] Exists, #[token("false")] False, #[token("for")] For,
    #[token("forall")] Forall, #[token("fun")] Fun, #[token("ghost")] Ghost,
    #[token("havoc")] Havoc, #[token("if")] If, #[token("imports")] Imports, #[token("in")] In,
    #[token("include")] Include, #[token("int")] Int, #[token("invariant")] Invariant,
    #[token("lemma")] Lemma, #[token("let")] Let, #[token("modifies")] Modifies,
    #[token("nothing")] Nothing, #[token("old")] Old, #[token("otherwise")] Otherwise,
    #[token("out")] Out, #[token("partial")] Partial, #[token("print")] Print,
    #[token("proc")] Proc, #[token("record")] Record, #[token("requires")] Requires,
    #[token("return")] Return, #[token("returns")] Returns, #[token("same")] Same,
    #[token("skip")] Skip, #[token("step")] Step, #[token("string")] StringType,
    #[token("switch")] Switch, #[token("then")] Then, #[token("true")] True,
    #[token("type")] Type, #[token("var")] Var, #[token("variant")] Variant,
    #[token("while")] While, #[token("yield")] Yield,

    #[token("(")] OpenParen, #[token(")")] CloseParen,
    #[token("[")] OpenBracket, #[token("]")] CloseBracket,
    #[token("{")] OpenBrace, #[token("}")] CloseBrace,
    #[token(";")] Semicolon, #[token(",")] Comma, #[token(":")] Colon, #[token("::")] SuchThat,
    #[token(".")] Dot, #[token("..")] Range, #[token("|")] Bar, #[token("&")] Ampersand,
    #[token("=")] Is, #[token(":=")] Becomes, #[token("~")] Complement,
    #[token("+=", |_| Arithmetic::Add)] #[token("-=", |_| Arithmetic::Subtract)]
    #[token("*=", |_| Arithmetic::Multiply)] Compound(Arithmetic),
    #[token("!")] #[token("not")] Not,
    /// Apart from the other operators, since it is also a sign.
    #[token("-")] Minus,
    #[regex(r"<==>|==>|\|\||&&|[=!]=|[<>]=?|<<|>>|\+\+?|[*/%^]", |lexer| Operator::spelled(lexer.slice()))]
    #[token("or", |_| Operator::Logic(Connective::Or))]
    #[token("and", |_| Operator::Logic(Connective::And))]
    Operator(Operator),
}

impl Token {
    pub(super) fn begins_only_items(self) -> bool {
        use Token::*;
        matches!(self, Var | Ghost | Array | Fun | Partial | Lemma | Type | Include)
            || matches!(self, Skip | Call | While | For | Switch | Break | Continue | Return)
            || matches!(self, Assert | Assume | Havoc | Fail | Print)
    }

    pub(super) fn begins_clause(self) -> bool {
        use Token::*;
        matches!(self, Requires | Ensures | Modifies | Invariant | Variant)
    }

    /// Whether it joins two operands.
    pub(super) fn is_infix(self) -> bool {
        matches!(self, Self::Operator(_) | Self::Minus | Self::Alias | Self::Bar | Self::Ampersand)
    }
}

fn line_comment(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().find(['\r', '\n']).unwrap_or(lexer.remainder().len()));
}

fn block_comment(lexer: &mut Lexer<Token>) -> bool {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |at| at + 2));
    end.is_some()
}

fn string(lexer: &mut Lexer<Token>) -> bool {
    let mut is_escaped = false;
    let end = lexer.remainder().find(|character| {
        let ends = matches!(character, '\r' | '\n') || (character == '"' && !is_escaped);
        is_escaped = character == '\\' && !is_escaped;
        ends
    });
    let end = end.unwrap_or(lexer.remainder().len());
    let is_closed = lexer.remainder()[end..].starts_with('"');
    lexer.bump(end + usize::from(is_closed));
    is_closed
}
