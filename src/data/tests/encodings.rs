//! Text in encodings that it does not declare.

use encoding_rs::{Encoding, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::*;

fn table(words: &str, encoding: &'static Encoding) -> Vec<u8> {
    let rows: String = words.split(',').map(|word| format!("{word},1\n")).collect();
    encoding.encode(&format!("A,y\n{rows}")).0.into_owned()
}

fn named(encoding: &str) -> Request {
    let mut request = by("A");
    request.options.encoding = Some(encoding.to_owned());
    request
}

#[test]
fn garbled_labels_are_pointed_out_with_the_encoding_that_mends_them() {
    for (words, encoding) in [
        ("Łańcut,Słupsk", WINDOWS_1250),
        ("Třebíč,Přerov", WINDOWS_1250),
        ("Győr,Pécs", WINDOWS_1250),
        ("ječmen,řepka", WINDOWS_1250),
        ("Timişoara", WINDOWS_1250),
        ("контроль,опыт 1", WINDOWS_1251),
        ("témoin,maïs", MACINTOSH),
        ("Köln,Düsseldorf", MACINTOSH),
        ("対照,東京", SHIFT_JIS),
        ("コシヒカリ", SHIFT_JIS),
    ] {
        let (text, name) = (table(words, encoding), encoding.name().to_lowercase());
        assert_mentions(
            &by("A").warnings(&text),
            &["[suspect-encoding]", &format!("\nencoding \"{name}\"")],
        );
        assert_eq!(named(&name).warnings(&text), "");
    }
}

#[test]
fn western_labels_give_a_note_and_no_warning() {
    let words = "Müller,Genève,très élevé,maïs,Île,œuf,España,São Paulo,rações,Tromsø,Ærø,Växjö,\
                 Weißkohl,GRÖßE,Forlì,Þórshöfn,5 µM,20°C,m²,Nº 1,½ dose,A–B,d’été,Pinot®,A×B,à,€5";
    let found = by("A").of(table(words, WINDOWS_1252)).unwrap();
    assert_eq!(
        found
            .warnings
            .iter()
            .find(|warning| warning.code() == "suspect-encoding"),
        None
    );
    assert_mentions(&found.notes[0], &["Windows-1252"]);
}

#[test]
fn an_error_says_that_the_text_may_be_garbled() {
    let text = WINDOWS_1251.encode("сорт,y\nа,1\n").0;
    assert_mentions(
        &by("сорт").error(text),
        &["no column", "\nencoding \"windows-1251\""],
    );
}

#[test]
fn characters_that_were_lost_are_pointed_out() {
    let undecodable = named("utf8").warnings(table("Mühle,Möhle", WINDOWS_1252));
    assert_mentions(
        &undecodable,
        &["[suspect-encoding]", "could not be decoded", "`utf8`"],
    );
    assert_mentions(
        &by("A").warnings("A,y\nM\u{fffd}hle,1\n"),
        &["an earlier program"],
    );
}

#[test]
fn encodings_go_by_their_names_in_python_and_r() {
    assert_eq!(
        named("cp932").cells(table("髙山", SHIFT_JIS)),
        "髙山: 1 x 1"
    );
    assert_eq!(named("mac_roman").cells(table("é", MACINTOSH)), "é: 1 x 1");
    assert_eq!(
        named("iso8859_2").cells(table("é", WINDOWS_1250)),
        "é: 1 x 1"
    );
    for name in ["utf-8-sig", "UTF-8-BOM", "utf_8"] {
        assert_eq!(named(name).cells("\u{feff}A,y\né,1\n"), "é: 1 x 1");
    }
}
