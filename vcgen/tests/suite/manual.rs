//! The man pages and completions that go into a distribution.

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![only_public_commands_are_described]
}

fn only_public_commands_are_described() {
    let sandbox = Sandbox::new();
    sandbox.run("manual share").exits(0);
    for file in [
        "man/man1/vcgen.1",
        "man/man1/vcgen-verify.1",
        "bash-completion/completions/vcgen",
        "fish/vendor_completions.d/vcgen.fish",
        "zsh/site-functions/_vcgen",
    ] {
        let text = std::fs::read_to_string(sandbox.path("share").join(file)).unwrap();
        assert!(text.contains("verify") && text.contains("color"), "{file}");
        assert!(!text.contains("worker"), "{file}");
    }
}
