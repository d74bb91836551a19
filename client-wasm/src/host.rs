//! The engine's platform, over the objects that `js/workers/host.ts` supplies.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use js_sys::{Array, Uint8Array};
use rimfrost_client::platform::{
    Clock, Entry, Job, Kdf, OutOfMemory, Platform, Request, Response, Store, StoreError, Stored,
    Stretched, Transport, Unreachable, Write, Written, async_trait,
};
use rimfrost_client::{AccountId, Client};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    pub type Host;
    #[wasm_bindgen(method, js_name = fetch)]
    fn js_fetch(
        this: &Host,
        method: &str,
        path: &str,
        headers: &str,
        body: Option<Vec<u8>>,
    ) -> Call;
    #[wasm_bindgen(method, catch, js_name = stretch)]
    async fn js_stretch(
        this: &Host,
        secret: Vec<u8>,
        salt: Vec<u8>,
        memory_kib: u32,
        passes: u32,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, getter)]
    fn store(this: &Host) -> JsStore;

    type Call;
    #[wasm_bindgen(method, catch)]
    async fn status(this: &Call) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, getter, js_name = retryAfter)]
    fn retry_after(this: &Call) -> Option<u32>;
    #[wasm_bindgen(method, catch)]
    async fn next(this: &Call) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method)]
    fn abort(this: &Call);

    type JsStore;
    #[wasm_bindgen(method, catch)]
    async fn profiles(this: &JsStore) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn read(this: &JsStore, account: String, after: f64) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn write(
        this: &JsStore,
        account: String,
        expected: Option<f64>,
        revision: f64,
        profile: Option<Vec<u8>>,
        entry: Option<Vec<u8>>,
        replaces: bool,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn erase(this: &JsStore, account: String) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn session(this: &JsStore, account: String) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch, js_name = setSession)]
    async fn set_session(
        this: &JsStore,
        account: String,
        session: Vec<u8>,
    ) -> Result<JsValue, JsValue>;

    /// A stored account, an entry of its journal, or an error.
    type Row;
    #[wasm_bindgen(method, getter)]
    fn revision(this: &Row) -> f64;
    #[wasm_bindgen(method, getter)]
    fn profile(this: &Row) -> Vec<u8>;
    #[wasm_bindgen(method, getter)]
    fn entries(this: &Row) -> Vec<Row>;
    #[wasm_bindgen(method, getter)]
    fn sealed(this: &Row) -> Vec<u8>;
    #[wasm_bindgen(method, getter)]
    fn message(this: &Row) -> Option<String>;
}

impl Host {
    pub fn into_client(self, cookies: bool) -> Client {
        let host = Arc::new(self);
        let (transport, store, kdf) = (host.clone(), host.clone(), host.clone());
        let client = Client::new(Platform { transport, store, kdf, clock: host });
        if cookies { client.with_cookies() } else { client }
    }
}

/// Ends its request when dropped.
struct OpenCall(Call);

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.abort();
    }
}

#[async_trait(?Send)]
impl Transport for Host {
    async fn send(&self, request: Request) -> Result<Response, Unreachable> {
        let unreachable = |_| Unreachable("no connection".to_owned());
        let headers = crate::json::text(&request.headers);
        let call = OpenCall(self.js_fetch(request.method, &request.path, &headers, request.body));
        let status = call.0.status().await.map_err(unreachable)?;
        Ok(Response {
            status: status.as_f64().unwrap_or_default() as u16,
            retry_after: call.0.retry_after().map(u64::from),
            body: stream::try_unfold(call, move |call| async move {
                Ok(bytes(call.0.next().await.map_err(unreachable)?).map(|chunk| (chunk, call)))
            })
            .boxed_local(),
        })
    }
}

#[async_trait(?Send)]
impl Store for Host {
    async fn profiles(&self) -> Result<Vec<Vec<u8>>, StoreError> {
        let profiles: Array = self.store().profiles().await.map_err(store_error)?.unchecked_into();
        Ok(profiles.iter().filter_map(bytes).collect())
    }

    async fn read(&self, account: AccountId, after: u64) -> Result<Option<Stored>, StoreError> {
        let found =
            self.store().read(account.to_string(), after as f64).await.map_err(store_error)?;
        let entry = |row: Row| Entry { revision: row.revision() as u64, sealed: row.sealed() };
        Ok(found.is_object().then(|| found.unchecked_into()).map(|row: Row| Stored {
            revision: row.revision() as u64,
            profile: row.profile(),
            entries: row.entries().into_iter().map(entry).collect(),
        }))
    }

    async fn write(&self, account: AccountId, write: Write) -> Result<Written, StoreError> {
        let Write { expected, revision, profile, entry, replaces } = write;
        let (store, expected) = (self.store(), expected.map(|revision| revision as f64));
        let done =
            store.write(account.to_string(), expected, revision as f64, profile, entry, replaces);
        Ok(if done.await.map_err(store_error)?.is_truthy() {
            Written::Done
        } else {
            Written::Raced
        })
    }

    async fn erase(&self, account: AccountId) -> Result<(), StoreError> {
        self.store().erase(account.to_string()).await.map(drop).map_err(store_error)
    }

    async fn session(&self, account: AccountId) -> Result<Option<Vec<u8>>, StoreError> {
        self.store().session(account.to_string()).await.map(bytes).map_err(store_error)
    }

    async fn set_session(&self, account: AccountId, session: Vec<u8>) -> Result<(), StoreError> {
        self.store().set_session(account.to_string(), session).await.map(drop).map_err(store_error)
    }
}

#[async_trait(?Send)]
impl Kdf for Host {
    async fn run(&self, Job { secret, salt, cost }: &Job) -> Result<Stretched, OutOfMemory> {
        let result =
            self.js_stretch(secret.to_vec(), salt.0.to_vec(), cost.memory_kib(), cost.passes());
        let key = result.await.ok().and_then(bytes).and_then(|key| key.try_into().ok());
        key.map(Stretched::from_bytes).ok_or(OutOfMemory)
    }
}

#[async_trait(?Send)]
impl Clock for Host {
    fn now(&self) -> u64 {
        js_sys::Date::now() as u64
    }

    async fn sleep(&self, duration: Duration) {
        gloo_timers::future::sleep(duration).await;
    }
}

fn bytes(value: JsValue) -> Option<Vec<u8>> {
    value.dyn_ref().map(Uint8Array::to_vec)
}

fn store_error(thrown: JsValue) -> StoreError {
    StoreError(thrown.unchecked_into::<Row>().message().unwrap_or_default())
}
