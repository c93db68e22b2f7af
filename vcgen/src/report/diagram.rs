//! A combination as a picture: names above, each joined to the cell that it stands for.

use maud::{Markup, Render, html};
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::program::{Program, VarId};

use super::model::NO_ALIASING;

/// In pixels, as is every length here.
const LETTER_WIDTH: usize = 8;
const LEAST_NAME_WIDTH: usize = 36;
const GAP: usize = 12;
const HEIGHT: usize = 68;

pub(super) struct Diagram {
    header: Option<String>,
    cells: Vec<Cell>,
}

/// A variable, or an array with those of its elements that have names.
struct Cell {
    names: Vec<String>,
    is_array: bool,
    elements: Vec<Vec<String>>,
}

impl Diagram {
    pub(super) fn new(program: &Program, space: &AliasSpace, combination: &Combination) -> Self {
        let spell = |group: Vec<VarId>| group.iter().map(|&id| program[id].name.clone()).collect();
        let mut groups = space.ordered_groups(combination);
        let is_alone =
            |name: &&VarId| combination.groups().iter().all(|group| !group.contains(name));
        groups.extend(space.names().iter().filter(is_alone).map(|&id| vec![id]));
        groups.sort_by_key(|group| group.iter().min().copied());
        let mut cells: Vec<Cell> = Vec::new();
        for group in groups {
            let (arrays, scalars) = group.iter().partition(|&&id| program[id].ty.dimensions() > 0);
            let (arrays, scalars): (Vec<String>, Vec<String>) = (spell(arrays), spell(scalars));
            let element = (!scalars.is_empty()).then(|| scalars.clone());
            if arrays.is_empty() {
                cells.push(Cell { names: scalars, is_array: false, elements: Vec::new() });
            } else if let Some(cell) = cells.iter_mut().find(|cell| cell.names == arrays) {
                cell.elements.extend(element);
            } else {
                cells.push(Cell {
                    names: arrays,
                    is_array: true,
                    elements: Vec::from_iter(element),
                });
            }
        }
        Self { header: space.header(combination), cells }
    }

    pub(super) fn caption(&self) -> &str {
        self.header.as_deref().unwrap_or(NO_ALIASING)
    }
}

impl Render for Diagram {
    fn render(&self) -> Markup {
        let (cells, width) = side_by_side(&self.cells, 2, |cell| cell.width() + GAP);
        let words: Vec<_> = self.cells.iter().map(Cell::in_words).collect();
        html! {
            svg role="img" aria-label=(words.join("; ")) width=(width - GAP + 2) height=(HEIGHT) {
                @for (left, cell) in cells { (cell.draw(left)) }
            }
        }
    }
}

impl Cell {
    fn width(&self) -> usize {
        self.elements.iter().chain([&self.names]).map(|names| width_of_all(names)).sum()
    }

    fn in_words(&self) -> String {
        let kind = if self.is_array { "array" } else { "variable" };
        let elements =
            self.elements.iter().map(|names| format!(", with an element {}", names.join(" or ")));
        format!("one {kind} called {}{}", self.names.join(" or "), elements.collect::<String>())
    }

    fn draw(&self, left: usize) -> Markup {
        let own = width_of_all(&self.names);
        let (elements, _) = side_by_side(&self.elements, left + own, |names| width_of_all(names));
        html! {
            @if self.is_array {
                rect.array x=(left) y="36" width=(self.width()) height="30" {}
                text x=(left + own / 2) y="55" { "[…]" }
                (pointers(&self.names, left, 36))
            } @else {
                (variable(&self.names, left))
            }
            @for (left, names) in elements { (variable(names, left)) }
        }
    }
}

fn variable(names: &[String], left: usize) -> Markup {
    html! {
        rect.cell x=(left + width_of_all(names) / 2 - 11) y="40" width="22" height="22" {}
        (pointers(names, left, 40))
    }
}

/// The names, with lines that meet below their middle at the height `end`.
fn pointers(names: &[String], left: usize, end: usize) -> Markup {
    let (placed, right) = side_by_side(names, left, |name| width_of(name));
    html! {
        @for (start, name) in placed {
            @let middle = start + width_of(name) / 2;
            text x=(middle) y="13" { (name) }
            line x1=(middle) y1="18" x2=((left + right) / 2) y2=(end) {}
        }
    }
}

/// Where each begins, and where the last ends.
fn side_by_side<T>(all: &[T], mut at: usize, width: fn(&T) -> usize) -> (Vec<(usize, &T)>, usize) {
    let mut placed = Vec::new();
    for item in all {
        placed.push((at, item));
        at += width(item);
    }
    (placed, at)
}

fn width_of(name: &str) -> usize {
    (name.chars().count() * LETTER_WIDTH + GAP).max(LEAST_NAME_WIDTH)
}

fn width_of_all(names: &[String]) -> usize {
    names.iter().map(|name| width_of(name)).sum()
}
