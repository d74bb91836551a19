//! The limit per address: 60 calls at once, and one a second after that. An IPv6 /48, which one
//! person can get, has twice that between its networks.

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;

use axum::body::Body;
use axum::http::Request;
use axum::response::{IntoResponse, Response};
use governor::middleware::NoOpMiddleware;
use rimfrost_shared::wire::Code;
use tower_governor::governor::{GovernorConfig, GovernorConfigBuilder};
use tower_governor::key_extractor::KeyExtractor;
use tower_governor::{GovernorError, GovernorLayer};

use super::address::Address;
use crate::rules::{Refusal, network_of};

const BURST: u32 = 60;
/// Addresses are hashed into this many buckets, which bounds the limiter at a few megabytes.
const BUCKETS: u64 = 1 << 18;

/// The narrower limit comes first, so that what one network is refused costs its site nothing.
pub struct Limiter([Arc<GovernorConfig<Buckets, NoOpMiddleware>>; 2]);

type Layer = GovernorLayer<Buckets, NoOpMiddleware, Body>;

/// Its hash has a secret key, so nobody can choose whose bucket to share.
#[derive(Clone)]
pub struct Buckets(RandomState, fn(IpAddr) -> IpAddr);

impl KeyExtractor for Buckets {
    type Key = u64;

    fn extract<T>(&self, request: &Request<T>) -> Result<u64, GovernorError> {
        let Address(address) =
            request.extensions().get().ok_or(GovernorError::UnableToExtractKey)?;
        Ok(self.0.hash_one(self.1(*address)) % BUCKETS)
    }
}

impl Limiter {
    pub fn new() -> Self {
        let limit = |caller, times: u32| {
            let buckets = Buckets(RandomState::new(), caller);
            let mut builder = GovernorConfigBuilder::default().key_extractor(buckets);
            let builder = builder.per_millisecond((1000 / times).into()).burst_size(BURST * times);
            Arc::new(builder.finish().expect("neither the period nor the burst is zero"))
        };
        Self([limit(network_of, 1), limit(site_of, 2)])
    }

    pub fn layer(&self) -> (Layer, Layer) {
        self.0.clone().map(|config| GovernorLayer::new(config).error_handler(refuse)).into()
    }

    pub fn tidy(&self) {
        for config in &self.0 {
            config.limiter().retain_recent();
            config.limiter().shrink_to_fit();
        }
    }
}

fn site_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 80 << 80).into(),
        address => address,
    }
}

fn refuse(error: GovernorError) -> Response {
    match error {
        // The wait comes rounded down.
        GovernorError::TooManyRequests { wait_time, .. } => {
            Refusal::new(Code::RateLimited, "Too many calls from this address. Wait a moment.")
                .retry_after(wait_time + 1)
                .into_response()
        }
        other => Refusal::internal(other).into_response(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_networks_fits_in_the_buckets() {
        let buckets = Buckets(RandomState::new(), network_of);
        let key = |network: u128| {
            let address = Address(Ipv6Addr::from_bits(network << 64).into());
            buckets.extract(&Request::builder().extension(address).body(()).unwrap()).unwrap()
        };
        assert!((1..10_000).all(|network| key(network) < BUCKETS));
    }
}
