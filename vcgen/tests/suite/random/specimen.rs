//! Turns a draft into a program under test. Runs sort its guesses into false ones and those that
//! seem true; a few of the false ones then go back in, for the verifier to get wrong.

use vcgen_runtime::{Ending, Value};
use vcgen_specs::program::ObligationKind;

use super::dice::Dice;
use super::draft::{Draft, Fate, procedure_name};
use super::generate::{Profile, generate};
use super::runs::{Experiment, Runnable};

/// How many false guesses go back in. Each costs the solver more than all the true ones do.
const FALSE_GUESSES: &[usize] = &[1, 1, 2];
const FALSE_GUESSES_OF_NUMBERS: &[usize] = &[2, 3];

const PERTURBATIONS: [(&str, &str); 6] = [
    (" <= ", " < "),
    (" >= ", " > "),
    (" != ", " == "),
    (" || ", " && "),
    (" == ", " != "),
    (" + ", " - "),
];

pub(super) struct Specimen {
    pub(super) seed: u64,
    pub(super) profile: Profile,
    pub(super) text: String,
    pub(super) runnable: Runnable,
    pub(super) experiments: Vec<Experiment>,
}

/// A guess that a run showed to be false.
struct Falsehood {
    line: usize,
    /// Higher if it took an overlap or a write to make it so.
    subtlety: usize,
}

impl Specimen {
    pub(super) fn new(seed: u64, profiles: &[Profile]) -> Self {
        let dice = Dice::new(seed);
        let profile = dice.one_of(profiles);
        let mut draft = generate(&dice, profile);
        let compile = |draft: &Draft| {
            let text = draft.text();
            Runnable::new(&text)
                .unwrap_or_else(|error| panic!("seed {seed} is rejected: {error}\n{text}"))
        };
        let mut runnable = compile(&draft);
        let mut experiments = runnable.experiments(&dice);

        let mut falsehoods = Vec::new();
        for is_aliased in [false, true] {
            let mut pending: Vec<_> =
                experiments.iter().filter(|it| it.is_aliased == is_aliased).collect();
            while drop_false_guesses(&mut draft, &runnable, &mut pending, &mut falsehoods) {
                runnable = compile(&draft);
            }
        }
        // Small procedures without loops are cheap to refute, so theirs all go back in.
        if profile != Profile::Quantifiers {
            falsehoods.retain(|guess| guess.subtlety > 1 || dice.percent(15));
            falsehoods.sort_by_cached_key(|guess| dice.below(100_000) / guess.subtlety);
            let counts =
                if profile == Profile::Numbers { FALSE_GUESSES_OF_NUMBERS } else { FALSE_GUESSES };
            falsehoods.truncate(dice.one_of(counts));
        }
        let mut doubtful: Vec<_> = falsehoods.iter().map(|it| it.line).collect();
        doubtful.extend(dice.percent(10).then(|| perturb(&mut draft, &dice)).flatten());

        if profile != Profile::Straight {
            thin_out(&mut draft, &dice);
        }

        let mut probes = Vec::new();
        for (probe, line) in (1..).zip(doubtful) {
            let guess = draft.lines[line].guess.as_mut().unwrap();
            let procedure = guess.procedure.filter(|_| dice.percent(90));
            guess.fate = if procedure.is_some() { Fate::Probed(probe) } else { Fate::Kept };
            probes.extend(procedure.map(|procedure| (procedure, probe)));
        }
        let runnable = compile(&draft);
        let probing = probes.into_iter().flat_map(|it| with_probe(&runnable, &experiments, it));
        let probing: Vec<_> = probing.collect();
        experiments.extend(probing);
        Self { seed, profile, text: draft.text(), runnable, experiments }
    }
}

/// Says whether there were any. Only the experiments that found one stay pending.
fn drop_false_guesses(
    draft: &mut Draft,
    runnable: &Runnable,
    pending: &mut Vec<&Experiment>,
    falsehoods: &mut Vec<Falsehood>,
) -> bool {
    pending.retain(|experiment| {
        let Ending::Failed(failure) = runnable.run(experiment) else { return false };
        let line = runnable.sources.position(failure.span).line - 1;
        let Some(guess) = &mut draft.lines[line].guess else { return false };
        if guess.fate == Fate::Kept {
            guess.fate = Fate::Dropped;
            let signs = [experiment.is_aliased, failure.kind == ObligationKind::InvariantPreserved];
            let subtlety =
                signs.map(|it| if it { 5 } else { 1 }).iter().product::<usize>() * guess.subtlety;
            falsehoods.push(Falsehood { line, subtlety });
        }
        true
    });
    !pending.is_empty()
}

/// After a loop or a call, much that is true cannot be proved, and the search for a run that
/// refutes it takes long. So most of the guesses go that no other proof builds on.
fn thin_out(draft: &mut Draft, dice: &Dice) {
    let guesses: Vec<_> = draft.lines.iter_mut().filter_map(|it| it.guess.as_mut()).collect();
    let last = guesses.iter().filter_map(|it| it.procedure).max();
    for guess in guesses {
        let chance = match guess.keyword {
            "assert" if guess.subtlety > 5 => 60,
            "assert" => 85,
            "ensures" if guess.procedure == last => 85,
            _ if guess.subtlety == 1 => 40,
            _ => 0,
        };
        if dice.percent(chance) {
            guess.fate = Fate::Dropped;
        }
    }
}

/// Changes an operator in a guess that held, and returns its line.
fn perturb(draft: &mut Draft, dice: &Dice) -> Option<usize> {
    let is_kept =
        |&line: &usize| draft.lines[line].guess.as_ref().is_some_and(|it| it.fate == Fate::Kept);
    let line = dice.pick((0..draft.lines.len()).filter(is_kept))?;
    let text = &mut draft.lines[line].text;
    let (from, to) = dice.pick(PERTURBATIONS.into_iter().filter(|it| text.contains(it.0)))?;
    *text = text.replacen(from, to, 1);
    Some(line)
}

/// The procedure's experiments again, with that value for its first parameter.
fn with_probe(
    runnable: &Runnable,
    experiments: &[Experiment],
    (procedure, probe): (usize, usize),
) -> Vec<Experiment> {
    let name = procedure_name(procedure);
    let (id, _) = runnable.program.routines().find(|it| it.1.name == name).unwrap();
    let mut own: Vec<_> = experiments.iter().filter(|it| it.start.routine == id).cloned().collect();
    for Experiment { start, .. } in &mut own {
        start.cells[start.inputs[0].cell] = Value::Int(probe.into());
    }
    own
}
