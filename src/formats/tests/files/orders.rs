use crate::support::*;
use std::sync::Arc;
use voxnest_engine::{Rotations, Side};
use voxnest_formats::{Error, Inputs};

fn order(content: impl AsRef<[u8]>) -> Result<Inputs, Error> {
    let folder = Folder::new();
    folder.write("clip.stl", binary_stl(BRICK));
    folder.write("Parts/Gehäuse.STL", binary_stl([5., 6., 7.]));
    folder.read("order.csv", content)
}

#[test]
fn an_order_is_read_however_a_spreadsheet_saved_it() {
    let plain = "file,quantity\nclip.stl,4\nParts/Gehäuse.STL,12\n";
    let texts = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r"),
        format!("sep=;\n{}", plain.replace(',', ";")),
        plain.replace(',', "\t"),
        plain.replace(',', " , "),
        plain.replace('\n', "\n,\n\n"),
        plain.replace("file,quantity", "File Name,QTY."),
        plain.replace("file,quantity", "Dateiname,Qty required"),
        plain.replace("Parts/", r"C:\Users\Ada\Parts\"),
        plain.replace(",4", ",4.0"),
        plain.replace("Parts/Gehäuse.STL", r".\parts\GEHÄUSE.stl"),
        plain.replace("clip.stl", "clip"),
        plain.replace('ä', "a\u{308}"),
        format!("Order 17, rush\nName,Ada\n\n{plain}# spare.stl,2\nTotal,16\n"),
        format!("{plain}absent.stl,0\n"),
        "No.,Part,Count,File\n1,Clip,4,\"clip.stl\"\n2,\"Case, top\",12,Parts/Gehäuse.STL".into(),
    ];
    let latin: Vec<u8> = plain.chars().map(|c| c as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16(plain), latin]) {
        let text = String::from_utf8_lossy(&bytes);
        let parts = order(&bytes).unwrap_or_else(|error| panic!("{text}: {error}")).parts;
        let found: Vec<_> = parts.iter().map(|part| (part.name.as_str(), part.quantity)).collect();
        assert_eq!(found, [("clip", 4), ("Gehäuse", 12)], "{text}");
    }
}

#[test]
fn every_rule_has_a_column() {
    let text = "file;quantity;rotations;up;gap (mm);priority;filler;set;cage;units\n\
                clip.stl;1;\"0 0 0; 0 90 0\";-y;2,5;high;yes;left;small;cm\n\
                clip.stl;2\nclip.stl;3;z";
    let parts = order(text).unwrap().parts;
    let [ruled, plain, turning] = &parts[..] else { panic!("{} parts", parts.len()) };
    assert_eq!(ruled.rotations, Some(Rotations::Listed(vec![[0.; 3], [0., 90., 0.]])));
    assert_eq!((ruled.up, ruled.gap, ruled.priority), (Some(Side::MinusY), Some(2.5), 1));
    assert_eq!((ruled.set.as_deref(), ruled.cage.as_deref()), (Some("left"), Some("small")));
    assert!(ruled.filler && !plain.filler && plain.rotations.is_none() && plain.gap.is_none());
    assert_shape(ruled, BRICK.map(|size| size * 10.), BRICK_VOLUME * 1000.);
    assert!(Arc::ptr_eq(&plain.mesh, &turning.mesh), "a file named twice is read once");
}

#[test]
fn a_doubtful_order_is_refused_with_its_line() {
    let cases = [
        ("file,quantity\n\n\nclip.stl,2.5", "line 4", "not a quantity"),
        ("file,quantity\r\nclip.stl,1\r\nclip.stl,-1", "line 3", "not a quantity"),
        ("file,quantity\nclip.stl,1.000", "line 2", "write 1 or 1000"),
        ("file,quantity\nclip.stl,1,000", "line 2", "beyond the last column"),
        ("file,quantity\nclip.stl,", "line 2", "no quantity"),
        ("file,quantity\n,3", "line 2", "no file"),
        ("file,quantity\nclop.stl,3", "line 2", "did you mean `clip.stl`"),
        ("file,quantity,rotations\nclip.stl,3,nome", "line 2", "did you mean `none`"),
        ("file,quantity,priority\nclip.stl,3,hihg", "line 2", "did you mean `high`"),
        ("file,quantity,gap\nclip.stl,3,NaN", "line 2", "not a gap"),
        ("file,quantiy\nclip.stl,3", "line 1", "did you mean `quantity`"),
        ("file,wanted\nclip.stl,3", "line 1", "no column holds the quantities"),
        ("file,qty,count\nclip.stl,3,4", "line 1", "mean the same"),
        ("file,qty,gap (in)\nclip.stl,3,0.1", "line 1", "not in mm"),
        ("file,qty\nclip.stl,3\n#REF!,4", "line 3", "failed formula"),
        ("file,qty,note\nclip.stl,3,\"wide\nclip.stl,4,", "line 2", "swallows the row"),
        ("file,qty\nclip.stl,3\nfile,qty,gap\nclip.stl,4,1", "line 2", "above the header"),
        ("build,file,step,name,quantity\n1,clip.stl,1,a,1", "line 1", "pick list"),
        ("clip.stl,3", "order.csv", "file,quantity"),
        ("file,quantity\n", "order.csv", "orders nothing"),
    ];
    for (text, place, cause) in cases {
        assert_refused(order(text), &[place, cause]);
    }
}

#[test]
fn what_is_not_read_is_mentioned() {
    let inputs = order("file,quantity,supplier\nclip.stl,1,Ada\n#8 screw.stl,4").unwrap();
    assert!(inputs.warnings[0].to_string().contains("`supplier`"));
    assert!(inputs.warnings[1].to_string().contains("line 3"));
}

#[test]
fn one_accented_letter_is_read_in_each_encoding_that_excel_saves() {
    let rows = [
        ("Gehäuse", "Ada"),
        ("pièce", "Ada"),
        ("caña", "Ada"),
        ("Ø12", "Ada"),
        ("tête", "Ada"),
        ("clip", "Müller"),
        ("clip", "Hélène"),
    ];
    for (name, customer) in rows {
        let folder = Folder::new();
        folder.write(&format!("{name}.stl"), binary_stl(BRICK));
        let text = format!("file,qty,customer\r\n{name}.stl,3,{customer}\r\n");
        let marked = format!("\u{feff}{text}");
        let big_endian = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let western = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
        for bytes in [utf16(&text), big_endian, western, marked.into(), text.into()] {
            let inputs = folder.read("order.csv", bytes).unwrap();
            assert_eq!(counts(&inputs), [(name, 3)]);
            assert_eq!(inputs.parts[0].customer.as_deref(), Some(customer));
        }
    }
}

#[test]
fn other_code_pages_are_guessed() {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
    let folder = Folder::new();
    for (code, name) in
        [(WINDOWS_1250, "držák"), (WINDOWS_1251, "крышка"), (SHIFT_JIS, "表カバー"), (GBK, "支架")]
    {
        folder.write(&format!("{name}.stl"), binary_stl(BRICK));
        let order = [b"file,qty\r\n", &code.encode(name).0[..], b".stl,3\r\n"].concat();
        assert_eq!(counts(&folder.read("order.csv", order).unwrap()), [(name, 3)]);
    }
}

#[test]
fn a_missing_name_that_may_be_misread_asks_for_unicode() {
    const CURE: &str = "save the order as UTF-8 or .xlsx";
    // `ä` is 0x84 in Excel's "CSV (MS-DOS)".
    assert_refused(order(b"file,qty\nclip.stl,1\nParts/Geh\x84use.STL,3"), &["line 3", CURE]);
    assert_eq!(counts(&order(b"file,qty\nclip.stl,1\nT\xfcr.stl,0").unwrap()), [("clip", 1)]);
    let unicode = "file,qty\nTür.stl,3";
    for bytes in [unicode.into(), utf16(unicode), b"file,qty,client\nlid.stl,3,M\xfcller".to_vec()]
    {
        let message = order(bytes).err().unwrap().message;
        assert!(message.contains("no such file") && !message.contains(CURE), "{message}");
    }
}

#[test]
fn a_name_that_fits_two_files_is_refused() {
    let folder = Folder::new();
    folder.write("clip.stl", binary_stl(BRICK));
    folder.write("clip.obj", obj());
    assert_refused(
        folder.read("order.csv", "file,qty\nclip,1"),
        &["could mean clip.obj, clip.stl"],
    );
}

#[test]
fn a_name_beside_the_file_names_the_part_and_a_longer_heading_is_no_typo() {
    let inputs = order("Name,Count,File,Customer ID\n\"Clip, left\",4,clip.stl,17").unwrap();
    assert_eq!(counts(&inputs), [("Clip, left", 4)]);
    assert!(inputs.warnings[0].to_string().contains("`Customer ID`"));
}
