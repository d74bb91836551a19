//! `/api/activities` and `/api/tags`

use crate::{RecordId, limits};

wire! {
    /// Who sees a listed activity.
    #[derive(Copy, PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    #[serde(rename_all = "lowercase")]
    pub enum Audience {
        /// All members, with no name.
        Semi,
        /// All members, with the owner's handle.
        Public,
    }

    /// The part of an activity that other members see.
    #[derive(PartialEq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct SharedFields {
        pub visibility: Audience,
        #[cfg_attr(feature = "openapi", schema(max_length = 500))]
        pub title: String,
        #[serde(default)]
        #[cfg_attr(feature = "openapi", schema(max_items = 32))]
        pub tags: Vec<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "openapi", schema(max_length = 500))]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub loc_label: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "openapi", schema(minimum = -90, maximum = 90))]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub loc_lat: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "openapi", schema(minimum = -180, maximum = 180))]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub loc_lng: Option<f64>,
        /// Unix seconds.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub scheduled_at: Option<i64>,
    }

    /// A plain copy of a record, to be put on the board.
    #[derive(PartialEq)]
    pub struct Listing {
        pub record_id: RecordId,
        #[serde(flatten)]
        pub fields: SharedFields,
    }

    /// An activity on the board.
    #[derive(PartialEq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "BoardActivity"))]
    pub struct Activity {
        /// The listing's own id, unrelated to its record's.
        pub id: String,
        /// Only for the owner.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(as = "Option<String>", optional))]
        pub record_id: Option<RecordId>,
        /// The owner's handle, only when `public`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub owner: Option<String>,
        #[serde(flatten)]
        pub fields: SharedFields,
    }

    /// One page of `GET /api/activities`.
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "BoardPage"))]
    pub struct Activities {
        pub activities: Vec<Activity>,
        /// Null on the last page.
        pub cursor: Option<String>,
    }

    /// A shared tag, and the number of listings that carry it.
    #[derive(PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SharedTag"))]
    pub struct Tag {
        pub name: String,
        pub count: u64,
    }

    /// `GET /api/tags`
    pub struct Tags {
        pub tags: Vec<Tag>,
    }
}

/// Why an activity cannot go on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unlistable {
    #[error("a shared activity's {0} has at most {max} characters; shorten it", max = limits::LISTING_TEXT_CHARS)]
    TooLong(&'static str),
    #[error("a shared activity has at most {} tags; remove some", limits::LISTING_TAGS)]
    TooManyTags,
    #[error("a shared tag has at most {} characters; shorten it", limits::TAG_CHARS)]
    TagTooLong,
    #[error("a shared activity cannot hold the character U+0000; remove it")]
    NullCharacter,
    #[error("a latitude is within ±90 and a longitude within ±180; correct the coordinates")]
    OffTheMap,
}

impl SharedFields {
    /// Checks the board's limits. The tags are taken to be normalised.
    pub fn check(&self) -> Result<(), Unlistable> {
        let longer = |text: &str, limit| text.chars().nth(limit).is_some();
        let beyond = |degrees: Option<f64>, limit: f64| degrees.is_some_and(|d| d.abs() > limit);
        let (title, place) = (self.title.as_str(), self.loc_label.as_deref().unwrap_or(""));
        let mut texts = [title, place].into_iter().chain(self.tags.iter().map(String::as_str));

        if longer(title, limits::LISTING_TEXT_CHARS) {
            Err(Unlistable::TooLong("title"))
        } else if longer(place, limits::LISTING_TEXT_CHARS) {
            Err(Unlistable::TooLong("place"))
        } else if self.tags.len() > limits::LISTING_TAGS {
            Err(Unlistable::TooManyTags)
        } else if self.tags.iter().any(|tag| longer(tag, limits::TAG_CHARS)) {
            Err(Unlistable::TagTooLong)
        } else if texts.any(|text| text.contains('\0')) {
            Err(Unlistable::NullCharacter)
        } else if beyond(self.loc_lat, 90.0) || beyond(self.loc_lng, 180.0) {
            Err(Unlistable::OffTheMap)
        } else {
            Ok(())
        }
    }
}
