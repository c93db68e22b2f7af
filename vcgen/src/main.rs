use vcgen_allocator as _;

fn main() -> std::process::ExitCode {
    vcgen::cli::main()
}
