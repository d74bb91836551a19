//! Where the items' files are kept.

use std::path::{Path, PathBuf};

use clap::Args;
use percent_encoding::percent_decode_str;
use url::Url;

use super::secret_file::Contents;
use crate::Failure;
use crate::store::shelf::{Bucket, Shelf, Site};

#[derive(Args, Default)]
pub(crate) struct FilesFlags {
    /// Keep files in an S3 bucket, https://HOST/BUCKET[/PREFIX][?region=…], or in file:///FOLDER
    /// [default: the folder `files` in --data-dir]
    #[arg(
        long,
        env = "RIMFROST_FILES_URL",
        value_name = "URL",
        hide_env_values = true,
        global = true
    )]
    files_url: Option<String>,

    /// A file with the bucket's key as ID:SECRET [default: AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY]
    #[arg(long, env = "RIMFROST_FILES_KEY_FILE", value_name = "FILE", global = true)]
    #[arg(value_parser = Contents, hide_env_values = true)]
    files_key_file: Option<String>,
}

impl FilesFlags {
    pub fn site(&self, data_dir: &Path) -> Result<Site, Failure> {
        match self.files_url.as_deref().map(str::trim).filter(|url| !url.is_empty()) {
            Some(url) => parse(url, || self.key()).map_err(Failure::new),
            None => Ok(Site::Folder(default_folder(data_dir))),
        }
    }

    /// The shelf, unless it is the data folder's own.
    pub fn elsewhere_than(&self, data_dir: &Path) -> Result<Option<Shelf>, Failure> {
        let is_inside = |folder: &Path| super::is_inside(folder, data_dir);
        Ok(match self.site(data_dir)? {
            Site::Folder(folder) if is_inside(&folder) => None,
            site => Some(Shelf::new(site)),
        })
    }

    fn key(&self) -> Option<(String, String)> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        match &self.files_key_file {
            Some(key) => key.split_once(':').map(|(id, key)| (id.trim().into(), key.trim().into())),
            None => variable("AWS_ACCESS_KEY_ID").zip(variable("AWS_SECRET_ACCESS_KEY")),
        }
    }
}

fn default_folder(data_dir: &Path) -> PathBuf {
    data_dir.join("files")
}

/// No message quotes the URL, into which someone may have put a key.
fn parse(url: &str, key: impl FnOnce() -> Option<(String, String)>) -> Result<Site, &'static str> {
    const SHAPE: &str = "--files-url is https://HOST/BUCKET, such as \
                         https://s3.eu-north-1.amazonaws.com/mine?region=eu-north-1, or file:///FOLDER";
    let url = Url::parse(url).or(Err(SHAPE))?;
    match url.scheme() {
        "file" => return url.to_file_path().map(Site::Folder).or(Err(SHAPE)),
        "http" | "https" => {}
        _ => return Err(SHAPE),
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err("--files-url cannot hold a key; put that in --files-key-file");
    }
    let path = percent_decode_str(url.path().trim_matches('/')).decode_utf8().or(Err(SHAPE))?;
    let (name, prefix) = path.split_once('/').unwrap_or((&path, ""));
    let is_word = |text: &str| {
        !text.is_empty() && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._".contains(&b))
    };
    let region = match &*url.query_pairs().collect::<Vec<_>>() {
        [] => "us-east-1".to_owned(),
        [(name, region)] if name == "region" => region.to_string(),
        _ => return Err(SHAPE),
    };
    if !is_word(name) || !is_word(&region) {
        return Err(SHAPE);
    }
    // Without a key the library would go looking for one on the network.
    let (key_id, secret) = key().filter(|(id, _)| id.bytes().all(|b| b.is_ascii_graphic())).ok_or(
        "the bucket needs a key: give --files-key-file a file with ID:SECRET, or set \
         AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
    )?;
    let (endpoint, secret) = (url.origin().ascii_serialization(), secret.into());
    let (name, prefix) = (name.to_owned(), prefix.to_owned());
    Ok(Site::Bucket(Bucket { endpoint, name, prefix, region, key_id, secret }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key() -> Option<(String, String)> {
        Some(("id".to_owned(), "secret".to_owned()))
    }

    #[test]
    fn a_bucket_has_one_address_and_needs_a_key() {
        let url = "https://s3.example.org:9000/mine/a%20b/c/?region=north";
        let Ok(Site::Bucket(it)) = parse(url, key) else { panic!("it is a bucket") };
        assert_eq!(
            [it.endpoint, it.name, it.prefix, it.region],
            ["https://s3.example.org:9000", "mine", "a b/c", "north"]
        );
        assert!(parse(url, || None).is_err_and(|why| why.contains("needs a key")));
        for bad in ["s3://mine", "https://s3.example.org/", "https://a:b@x.example/b", "files"] {
            assert!(parse(bad, key).is_err(), "{bad}");
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn no_refusal_quotes_the_url(url in "(https?|file|s3)://[a:@/?=%. ]{0,6}31337[a:@/?=%. ]{0,9}") {
            assert!(!parse(&url, key).is_err_and(|why| why.contains("31337")));
        }
    }
}
