//! One request and one stream for all of an account's logs.

use super::*;

on_both!(one_request_and_one_stream_cover_every_log);

async fn one_request_and_one_stream_cover_every_log(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (mut ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    let link = space.change(&ada, |draft| draft.invite(Role::Writer)).await;
    let mut released = ada.events().await;
    let mut streams =
        [ada.events_at("/api/logs/events").await, bo.events_at("/api/logs/events").await];
    let mut told = Vec::new();
    for stream in &mut streams {
        told.push(stream.data().await.unwrap());
    }
    let mut both_hear = async || {
        for (stream, last) in streams.iter_mut().zip(&mut told) {
            let event = stream.data().await.unwrap();
            assert_ne!(event["spaces"], last["spaces"]);
            *last = event;
        }
    };

    let request = space.request(&link, &bo);
    space.ask(&bo, &request).await.is(204);
    both_hear().await;
    assert_eq!(ada.spaces().await[0]["requests"], 1);
    let id = space.roster.space();
    let waiting = json!({
        "space": id, "standing": "guest", "seq": 0, "nonce": null, "roster_length": 2, "requests": 1,
    });
    assert_eq!(bo.spaces().await, [waiting]);

    space.change(&ada, |draft| draft.grant(&request)).await;
    both_hear().await;
    let nonce = space.write(&bo, 1).await["commit"]["head"]["nonce"].clone();
    both_hear().await;
    let current = json!({
        "space": id, "standing": "member", "seq": 4, "nonce": nonce, "roster_length": 3, "requests": 0,
    });
    assert_eq!((ada.spaces().await, bo.spaces().await), (vec![current.clone()], vec![current]));

    space.change(&ada, |draft| draft.remove(bo.id)).await;
    both_hear().await;
    assert_eq!(bo.spaces().await.len(), 0);

    let own = ada.user.push(json!({})).await;
    assert_eq!(streams[0].data().await.unwrap(), json!({"seq": 1, "spaces": told[0]["spaces"]}));
    assert_eq!(ada.get("/api/logs").await.is(200)["head"], own["head"]);
    assert_eq!((released.next().await, released.next().await), (Some(0), Some(1)));
    bo.send("POST", "/api/auth/logout", "").await.is(204);
    assert_eq!(streams[1].data().await, None);
}

#[tokio::test]
async fn a_commit_on_one_replica_is_heard_and_checked_on_another() {
    let first = Instance::start(Backend::Postgres, &[]).await;
    let second = Instance::on(Storage::at(first.storage.url.clone()), &[]).await;
    let ada = Member::join(&first, "ada").await;
    let (mut space, there) = (Space::found(&first, &ada).await, ada.at(&second));
    let mut stream = there.events_at("/api/logs/events").await;
    let mut last = stream.data().await;
    for by in [&ada, &there, &ada, &there] {
        space.change(by, Amendment::rotate).await;
        let event = stream.data().await;
        assert!(event.is_some() && event != last);
        last = event;
    }
}
