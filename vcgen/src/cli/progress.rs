//! The progress bar of `vcgen verify`.

use std::io::{self, IsTerminal};
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};

const TEMPLATE: &str = "proving [{bar:30}] {pos}/{len} {elapsed}";

/// It leaves the screen when it is dropped.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// `None` unless standard error is a terminal.
    pub(super) fn on_terminal() -> Option<Self> {
        io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
            Self(ProgressBar::no_length().with_style(style.progress_chars("=> ")))
        })
    }

    pub(super) fn observer(&self) -> Arc<dyn Fn(usize, usize) + Send + Sync> {
        let bar = self.0.clone();
        Arc::new(move |done, all| {
            bar.update(|state| {
                state.set_len(all as u64);
                // Workers can report out of order.
                state.set_pos(state.pos().max(done as u64));
            });
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
