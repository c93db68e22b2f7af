//! Abstract interpretation: what it finds, that runs agree with it, and that it ends.

use vcgen_prover::analysis::facts;
use vcgen_runtime::{Ending, Event, Executable, Host, Settings, Start, Value, run};
use vcgen_specs::print::Scope;
use vcgen_specs::program::{Correctness, Expr, Program, VarId};
use vcgen_specs::{Input, NoIncludes, Span, check, with_large_stack};

fn accepted(text: &str) -> Program {
    let input = Input { name: "a.acl".into(), identity: "a.acl".into(), bytes: text.into() };
    let checked = check(input, &NoIncludes);
    checked.program.unwrap_or_else(|| panic!("{:?}", checked.diagnostics))
}

struct Facts {
    loops: Vec<(Span, Vec<String>)>,
    statements: Vec<(Span, Option<Vec<String>>)>,
}

/// Of the procedure `p`, or else of the top-level statements, as text.
fn analysed(text: &str) -> Facts {
    let program = accepted(text);
    let procedure = program.routines().find(|(_, routine)| routine.name == "p");
    let routine = procedure.map_or(program.main, |(id, _)| id);
    with_large_stack(|| {
        let print = |place, facts: Vec<Expr>| {
            let scope = Scope::at(&program, routine, place);
            facts.iter().map(|fact| scope.print(fact).unwrap()).collect()
        };
        let found = facts(&program, routine);
        let loops = found.loops.into_iter().map(|(place, facts)| (place, print(place, facts)));
        let statements = found.statements.into_iter();
        let statements =
            statements.map(|(place, facts)| (place, facts.map(|all| print(place, all))));
        Facts { loops: loops.collect(), statements: statements.collect() }
    })
}

fn heads(text: &str) -> Vec<String> {
    analysed(text).loops.iter().map(|it| it.1.join(", ")).collect()
}

/// The facts before each `print`.
fn printed(text: &str) -> Vec<String> {
    let mut statements = analysed(text).statements;
    statements.retain(|it| text[it.0.start as usize..].starts_with("print"));
    statements.into_iter().map(|it| it.1.map_or("unreachable".into(), |it| it.join(", "))).collect()
}

#[test]
fn a_counter_is_bounded_at_the_head_and_exact_afterwards() {
    let text = "var x := 0; while x < 100 { x := x + 1 } print x";
    assert_eq!(heads(text), ["0 <= x, x <= 100"]);
    assert_eq!(printed(text), ["x == 100"]);
}

#[test]
fn parity_is_kept() {
    let text = "var x := 1; while x < 100 { x := x + 2 } print x";
    assert_eq!(heads(text), ["1 <= x, x <= 101, x % 2 == 1"]);
    assert_eq!(printed(text), ["x == 101"]);
}

#[test]
fn an_endless_loop_is_analysed() {
    let text = "var x := 0; while true { x := x + 1 } print x";
    assert_eq!(heads(text), ["0 <= x"]);
    assert_eq!(printed(text), ["unreachable"]);
}

#[test]
fn thresholds_and_narrowing_find_bounds() {
    assert_eq!(heads("var x := 0; while x != 40 { x := x + 1 }"), ["0 <= x, x <= 40"]);
    assert_eq!(heads("var x := 0; while x < 7 * 9 { x := x + 1 }"), ["0 <= x, x <= 63"]);
}

#[test]
fn variables_are_related() {
    let moving = "proc p(n: int) requires n >= 0 {
        var x := n; var y := 0; while x > 0 { x := x - 1; y := y + 1 } print y }";
    assert_eq!(heads(moving), ["x + y == n, 0 <= x, 0 <= y"]);
    assert_eq!(printed(moving), ["x == 0, y == n, 0 <= n"]);
    let scan = "proc p(a[]: &int) { var i := 0; while i < len(a) { i := i + 1 } }";
    assert_eq!(heads(scan), ["0 <= i, i <= len(a)"]);
    assert_eq!(heads("proc p(x: &int) { while x > 0 { x := x - 1 } }"), ["x <= old(x)"]);
}

#[test]
fn a_for_index_has_its_next_value() {
    let text = "proc p(a[]: &int) { var s := 0; for i in 1..len(a) { s := s + 2 } print s }";
    assert_eq!(heads(text), ["s == 2 * i - 2, 1 <= i, i <= len(a) + 1"]);
    assert_eq!(heads("for i in 9..1 step -1 { print i }"), ["0 <= i, i <= 9"]);
}

#[test]
fn calls_forget_their_frame() {
    let text = "var g := 1; var h := 2; var x := 3; var y := 4;
        proc q(a: &int, b: &int) imports (g, h) modifies a, g { a := b; g := h }
        q(x, y); print x";
    assert_eq!(printed(text), ["h == 2, y == 4"]);
}

#[test]
fn a_write_forgets_the_names_that_overlap_in_this_body() {
    let body = "{ x := 1; y := 2; print x }";
    let procedure = format!("proc p(x: out int, y: out int) {body}");
    assert_eq!(printed(&format!("{procedure} | otherwise {body}")), ["x == 1, y == 2", "y == 2"]);
    assert_eq!(printed(&format!("{procedure} | (x alias y) same")), ["y == 2"]);
    assert_eq!(printed(&format!("{procedure} | otherwise same")), ["y == 2"]);
    let element = "proc p(a[]: &int, x: out int) { x := 1; a[1] := 2; print x } | otherwise same";
    assert_eq!(printed(element), ["0 <= len(a)"]);
}

#[test]
fn a_shadowed_variable_is_not_named() {
    assert_eq!(printed("var x := 1; { var x := 2; print x } print x"), ["x == 2", "x == 1"]);
}

#[test]
fn large_programs_get_fewer_facts() {
    let open = |it| format!("var i{it} := 0; while i{it} < 9 {{ i{it} := i{it} + 1; ");
    let nest = (0..150).map(open).collect::<String>() + &"}".repeat(150);
    let found = heads(&nest);
    assert_eq!((found.len(), found[149].as_str()), (150, ""));

    let idle: String = (0..500).map(|it| format!("var v{it} := {it}; ")).collect();
    let found = heads(&format!("{idle} var x := 0; while x < 5 {{ x := x + 1 }}"));
    assert!(found[0].ends_with("0 <= x, x <= 5"), "{found:?}");

    let squares = format!("var x := 3; {} var y := {};", "x := x * x; ".repeat(40), "9".repeat(99));
    assert_eq!(printed(&format!("{squares} print x")), ["0 <= x"]);
}

/// Draws programs, and the values of their `havoc` statements.
struct Draws(u64);

impl Draws {
    fn below(&mut self, count: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % count
    }

    fn pick(&mut self, words: &str) -> String {
        let words: Vec<_> = words.split(' ').collect();
        words[self.below(words.len() as u64) as usize].to_owned()
    }

    fn number(&mut self) -> String {
        let (one, other) = (self.pick("x y z 0 1 5"), self.pick("x y z 1 2 -3"));
        match self.below(8) {
            0 | 1 => one,
            2 => format!("{}({one}, {other})", self.pick("min max")),
            3 => format!("({one} {} {})", self.pick("/ %"), self.pick("2 3 -2 (abs(y)+1)")),
            4 => format!("({one} + {})", self.pick("bump(z) 2*y x%3*y")),
            _ => format!("({one} {} {other})", self.pick("+ -")),
        }
    }

    fn condition(&mut self) -> String {
        let first = format!("{} {} {}", self.number(), self.pick("< <= == != > >="), self.number());
        match self.below(5) {
            0 => format!("({first}) {} ({})", self.pick("&& || ==>"), self.condition()),
            1 => format!("!({} < {} <= 4)", self.number(), self.number()),
            _ => first,
        }
    }

    fn statement(&mut self, depth: u32, jumps: bool) -> String {
        let name = self.pick("x y z");
        let mut block =
            |jumps| (0..2).map(|_| self.statement(depth - 1, jumps)).collect::<String>();
        let [plain, looped] = if depth > 0 { [block(jumps), block(true)] } else { <_>::default() };
        match self.below(if depth > 0 { 9 } else { 5 }) {
            0 if jumps => format!("if {} {{ {} }} ", self.condition(), self.pick("break continue")),
            0 => format!("havoc {name}; "),
            1 | 2 => format!("{name} := {name} + {}; ", self.pick("1 2 -1")),
            3 | 4 => format!("{name} := {}; ", self.number()),
            5 => format!("if {} {{ {plain} }} ", self.condition()),
            6 => format!("switch {name} {{ case 0, y {{ {plain} }} default {{ z := 1 }} }} "),
            7 => format!("while {} {{ {looped} }} ", self.condition()),
            _ => {
                let (high, step) = (self.number(), self.pick("1 2 -1"));
                format!("for i in {name}..{high} step {step} {{ {looped} }} ")
            }
        }
    }
}

impl Host for Draws {
    fn havoc(&mut self, _: Span, _: VarId, _: &Value) -> Value {
        Value::Int((self.below(13) as i64 - 6).into())
    }

    fn observe(&mut self, _: Event, _: usize) -> bool {
        true
    }
}

/// The text with its facts as assertions and invariants.
fn with_facts(text: &str) -> String {
    let Facts { loops, statements } = analysed(text);
    let mut insertions = Vec::new();
    for (header, facts) in loops {
        insertions.extend(facts.iter().map(|it| (header.end, format!(" invariant {it} "))));
    }
    for (span, facts) in statements {
        let facts = facts.unwrap_or(vec!["false".into()]);
        insertions.extend(facts.iter().map(|it| (span.start, format!("assert {it}; "))));
    }
    insertions.sort();
    let mut text = text.to_owned();
    insertions.iter().rev().for_each(|(at, inserted)| text.insert_str(*at as usize, inserted));
    text
}

#[test]
fn facts_hold_in_runs_of_random_programs() {
    let settings =
        Settings { correctness: Correctness::Partial, max_steps: 5_000, ..Settings::default() };
    let (mut draws, mut invariants) = (Draws(1), 0);
    for _ in 0..300 {
        let code: String = (0..3).map(|_| draws.statement(2, false)).collect();
        let text = with_facts(&format!(
            "proc bump(v: &int) returns (r: int) {{ v := v + 1 }}
             var x := 0; var y := 1; var z := 0; havoc z; {code} print x"
        ));
        invariants += text.matches("invariant").count();
        let program = accepted(&text);
        with_large_stack(|| {
            let (executable, start) = (Executable::new(&program), Start::of_program(&program));
            for _ in 0..5 {
                let ending = run(&executable, &start, &settings, &mut draws).ending;
                assert!(!matches!(ending, Ending::Failed(_)), "{text}\n{ending:?}");
            }
        });
    }
    assert!(invariants > 500, "{invariants}");
}
