fn main() -> std::process::ExitCode {
    vcgen::cli::main()
}
