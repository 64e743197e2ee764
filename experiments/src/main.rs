//! The `barycentre` command.

fn main() -> std::process::ExitCode {
    experiments::Command::new().run()
}
