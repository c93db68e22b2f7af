//! Proves a swap, and prints how it fails: `./x run --example swap`.

use vcgen::{Error, Verifier};

const SWAP: &str = "
proc swap(x: &int, y: &int)
  ensures x == old(y) && y == old(x)
{
  x := x + y;
  y := x - y;
  x := x - y
}
| (x alias y) same
";

fn main() -> Result<(), Error> {
    let report = Verifier::new().verify_source("swap.acl", SWAP)?;
    for body in report.bodies() {
        let case = body.alternative.as_deref().unwrap_or("with no aliasing");
        println!("{} {case}: {}", body.name, body.status);
    }
    for failure in report.failures() {
        println!("the {} at {} is {}", failure.kind, failure.location, failure.status);
        for (input, value) in failure.counterexample().unwrap_or_default() {
            println!("  {input} = {value}");
        }
    }
    Ok(())
}
