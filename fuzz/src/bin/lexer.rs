//! Any bytes, as a file, and again with their first line as the regex of a `TOKEN`.
#![no_main]

use extla_source::{SourceFile, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = decode::read_stream("fuzz.xl", bytes) else { return };
    extla_fuzz::analyse(&decoded.file);
    if let Some((regex, rest)) = decoded.file.text().split_once('\n') {
        let rule = "DEFINE word: NEW expr AS t MEANING t ENDDEFINE";
        extla_fuzz::analyse(&SourceFile::new("fuzz.xl", format!("TOKEN t AS \"{regex}\" {rule}\n{rest}")));
    }
});
