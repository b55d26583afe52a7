//! The protocol names a document by a URI, and the library by a path.

use std::path::{Path, PathBuf};

/// A document that is no file, such as `untitled:Untitled-1`, gets a name in the working folder.
pub fn to_path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file://") else {
        return uri.replace(['/', '\\', ':'], "_").into();
    };

    let (host, path) = rest.split_at(rest.find('/').unwrap_or(0));
    let path = decoded(path);
    match host {
        "" | "localhost" if cfg!(windows) && has_drive(&path) => path[1..].into(),
        "" | "localhost" => path.into(),
        _ => format!("//{host}{path}").into(),
    }
}

pub fn from_path(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");

    let mut uri = String::from(match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    });
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }

    uri
}

/// `/C:/trials`.
fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [b'/', letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());

    for part in parts {
        match part
            .get(..2)
            .and_then(|code| u8::from_str_radix(code, 16).ok())
        {
            Some(byte) => bytes.extend([&[byte], &part.as_bytes()[2..]].concat()),
            None => bytes.extend([b"%", part.as_bytes()].concat()),
        }
    }

    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_survives_the_journey() {
        let (path, uri) = (
            "/tmp/blé 100%/a#1.anv",
            "file:///tmp/bl%C3%A9%20100%25/a%231.anv",
        );
        assert_eq!(from_path(Path::new(path)), uri);
        assert_eq!(to_path(uri), Path::new(path));
        assert_eq!(to_path("file://localhost/a%.anv"), Path::new("/a%.anv"));
    }
}
