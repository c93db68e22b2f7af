//! What to write instead, for the likely slips.

use super::failure::Failure;
use super::repair::{clause_meant, misused_keyword};
use super::token::Token;
use crate::program::{Operator, Precedence, Word};

pub(super) fn hint(failure: &Failure) -> Option<String> {
    if let Some((meant, _)) = clause_meant(failure) {
        return Some(format!("write `{meant}`"));
    } else if let Some(offset) = misused_keyword(failure) {
        return Some(format!("`{}` is a keyword, so it cannot be a name", failure.text_at(offset)));
    }
    let hint = in_declaration(failure)
        .or_else(|| in_statement(failure))
        .or_else(|| in_expression(failure))?;
    Some(hint.to_owned())
}

fn in_declaration(failure: &Failure) -> Option<&'static str> {
    Some(match (failure.text_at(-1), failure.text_at(0)) {
        (_, "int" | "bool" | "string" | "let") if failure.expects_item() => {
            "a variable is declared as `var x: int`"
        }
        (ty, _)
            if is_type_name(ty) && failure.expects(":=") && failure.token_at(0)? == Token::Name =>
        {
            "a variable is declared as `var x: int`"
        }
        (_, ",") if failure.expects(":=") && failure.text_at(2) == ":" => {
            "several names share one type, as in `var i, j: int`"
        }
        ("array", _) => "an array is declared as `array[3] a: int`",
        (":" | "&" | "int" | "bool" | "string", "[") | (":" | "&", "array") => {
            "an array is declared as `array[3] a: int`, or as a parameter `a[]: int`"
        }
        ("(" | ",", "&" | "var" | "out" | "in" | "const") if !failure.expects_expression() => {
            "the mode follows the colon, as in `x: &int`"
        }
        (_, ";" | "}" | "") if failure.expects("=") && failure.expects(":=") => {
            "a constant needs a value"
        }
        ("ghost", "fun" | "proc") => {
            "a function is ghost by what it reads, and a ghost procedure is a `lemma`"
        }
        ("partial", "fun" | "lemma") => "only a procedure may be `partial`",
        (")", ":") if failure.expects("returns") => "a result is declared as `returns (r: int)`",
        (")", _) if failure.expected == [":"] => "a function states its type, as in `fun f(): int`",
        (_, ";") if failure.expects("requires") => "no `;` follows a clause or a header",
        (_, "imports" | "returns") => "`imports`, then `returns`, come right after the parameters",
        (";", "|") => "no `;` stands before an alternative",
        _ if failure.expects("otherwise") || failure.expected == ["alias"] => {
            "an alternative begins as in `| (a alias b)`"
        }
        (_, "(") if failure.expects_item() && failure.text_at(2) == "alias" => {
            "an alternative begins as in `| (a alias b)`"
        }
        (",", ")" | "]" | "}") => "no `,` follows the last element",
        _ => return None,
    })
}

fn in_statement(failure: &Failure) -> Option<&'static str> {
    let follows_place =
        failure.expects(":=") && failure.expects(".") && !failure.expects_operator();
    Some(match (failure.text_at(-1), failure.text_at(0)) {
        ("elif" | "elsif" | "elseif", _) => "write `else if`",
        (_, "*") if failure.text_at(1) == "/" => "comments do not nest: the first `*/` ends one",
        (_, "=" | "==") if follows_place => "to assign, write `:=`",
        (_, "++") if follows_place || failure.expects_item() => "write `x += 1`",
        (_, "-") if (follows_place || failure.expects_item()) && failure.text_at(1) == "-" => {
            "write `x -= 1`"
        }
        (_, sign) if follows_place && computes(sign) => {
            "only `+=`, `-=` and `*=` are short forms: write it out, as in `x := x / 2`"
        }
        (_, "then" | "do") if failure.expects("{") => "a block in braces follows the condition",
        (";", "else") => "no `;` stands before `else`",
        (_, "case") if failure.expected == ["}"] => "`default` comes last",
        (_, ":") if failure.expects("{") => "a block in braces follows, as in `case 1 { ... }`",
        ("for", "(") => "a loop is written `for i in 1..n { ... }`",
        (_, "=" | ":=") if failure.text_at(-2) == "for" => {
            "a loop is written `for i in 1..n { ... }`"
        }
        (_, "to" | "downto") if failure.expects("..") => "a range is written `1..n`",
        ("{", "return" | "var") if failure.expects_expression() => {
            "a function's body is one expression, which may begin with `let x = e in`"
        }
        (_, ";") if failure.expected == ["}"] => "no `;` follows the value",
        _ if failure.expects("{") && failure.token_at(0)?.begins_only_items() => {
            "a body stands in braces, even if it is one statement"
        }
        _ => return None,
    })
}

fn is_type_name(word: &str) -> bool {
    ["nat", "real", "unsigned", "long", "float", "double"].contains(&word)
        || Word::all().any(|own| own.name() == word)
}

fn computes(sign: &str) -> bool {
    Operator::spelled(sign).is_some_and(|operator| operator.precedence() > Precedence::Comparison)
}

fn in_expression(failure: &Failure) -> Option<&'static str> {
    const NUMBER: &str = "a number is written as `1_000`, `0xff`, `0b101` or `1.5`";
    Some(match (failure.text_at(-1), failure.text_at(0)) {
        (_, "=") if failure.expects_operator() => "to compare, write `==`",
        (_, ":=") if failure.expects_operator() => {
            "to compare, write `==`; an assignment is a statement"
        }
        (_, ":=" | "==" | ":") if failure.expected == ["="] => "write `=`",
        (_, "as") if failure.expects_operator() => {
            "no cast is needed where a value fits; to wrap one that may not, write `u8(e)`"
        }
        ("++", _) if failure.expects_expression() => "`++` joins strings; to count, write `x += 1`",
        (">>", ">") => "write `>>`, which fills with zeros unless the number is negative",
        (_, ".") if failure.expects_expression() => NUMBER,
        (_, ":" | "." | "==>") if failure.expects("::") => "`::` follows a quantifier's bindings",
        (_, "mod") if failure.expects_operator() => "write `%`",
        (_, "div") if failure.expects_operator() => "write `/`",
        (_, "implies") if failure.expects_operator() => "write `==>`",
        ("*", "*") => "there is no such operator: define a function",
        (_, ",") if failure.expects("]") => "each subscript has its own brackets, as in `a[i][j]`",
        (_, "{") if failure.expects("then") => "a choice is written `if c then a else b`",
        (_, "forall" | "exists" | "if" | "let" | "!" | "not") if failure.expects_expression() => {
            "put it in parentheses"
        }
        ("forall" | "exists", _) => "a binding is written `k in 1..n` or `k: int`",
        _ if failure.expected.len() == 2 && failure.expects("in") && failure.expects(":") => {
            "a binding is written `k in 1..n` or `k: int`"
        }
        (".", _) if failure.token_at(-2) == Some(Token::Number) => NUMBER,
        _ if matches!(failure.token_at(-1), Some(Token::Number | Token::Decimal))
            && failure.token_at(0) == Some(Token::Name)
            && failure.touches_previous() =>
        {
            NUMBER
        }
        _ => return None,
    })
}
