package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.RangeStore;
import io.hypha.internal.store.Store;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that this node does for one range's available buckets. With a seat it {@linkplain Repair
 * repairs} its copy; without one it is {@linkplain Parting parting} with it.
 */
final class AvailableReplica {
  private final Site site;
  private final Peers peers;
  private final long id;
  private final AvailableCopy copy;
  private final Intake intake;
  private final ReadRepair readRepair;
  private final Coordinator coordinator;

  /** Exactly one of these is set. */
  private @Nullable Repair repair;

  private @Nullable Parting parting;

  private @Nullable Owner lastOwner;
  private long pausedUntil;
  private boolean awake;

  AvailableReplica(Site site, Peers peers, boolean founder) {
    this.site = site;
    this.peers = peers;
    id = site.nextId();
    copy = new AvailableCopy(site.hashSeed);
    intake = new Intake(site, copy);
    readRepair = new ReadRepair(site, peers, copy, intake, this::isWhole);
    coordinator = new Coordinator(site, peers, copy, readRepair, this::wake);
    pausedUntil = site.now();
    takeRole(founder);
  }

  RangeStore data() {
    return copy.data();
  }

  boolean isWhole() {
    return repair != null && repair.isWhole();
  }

  boolean isRepairing() {
    return repair != null && repair.isOwed();
  }

  boolean isBusy() {
    return coordinator.isBusy();
  }

  /** Whether it has no seat, and nothing that the holders lack. */
  boolean isSpent() {
    return parting != null && !isBusy() && parting.isDone();
  }

  long hintBytes() {
    return coordinator.hintBytes();
  }

  /** Adds this copy's counts to those of the consistent one. */
  Holding addedTo(Holding other) {
    boolean filling = !isWhole() && other.state() != Holding.State.SERVING && repair != null;
    return new Holding(
        other.range(),
        filling ? Holding.State.EMPTY : other.state(),
        other.epoch(),
        other.keys() + data().size(),
        other.bytes() + data().packedBytes(),
        other.keysReceived() + (repair == null ? 0 : repair.keysReceived()),
        other.bytesReceived() + (repair == null ? 0 : repair.bytesReceived()),
        other.repairing() || isRepairing());
  }

  /** A copy that is still being filled does not answer. */
  @Nullable Outcome read(BucketId bucket, Operation operation) {
    return isWhole()
        ? new AvailableWorkspace(site, copy, bucket, site.clock.wallMillis(), null)
            .run(operation, peers.range())
        : null;
  }

  void accept(Call call) {
    coordinator.accept(call);
    wake();
  }

  void received(Peer from, ToAvailable message) {
    if (message instanceof ToAvailable.Push push) {
      if (intake.take(from, push) && repair != null) {
        repair.want(from, Repair.Cause.NEWS);
      }
    } else if (message instanceof ToAvailable.Receipt receipt) {
      coordinator.received(from, receipt);
      wake();
    } else if (message instanceof ToAvailable.Compare question) {
      readRepair.asked(from, question);
    } else {
      readRepair.received(from, (ToAvailable.Versions) message);
      wake();
    }
  }

  /** Takes any message but a probe. */
  void received(Peer from, ToRepair message) {
    if (message instanceof ToRepair.Ask ask) {
      Store store = data().orEmpty(ask.bucket());
      from.send(
          new ToRepair.Answer(
              ask.id(), id, Difference.of(store, ask.sketch(), ask.maxKeys(), ask.maxBytes())));
    } else if (message instanceof ToRepair.Taken taken) {
      if (parting != null && taken.copy() == id) {
        parting.taken(from, taken.revision());
      }
    } else if (repair != null) {
      repair.received(from, message);
    }
  }

  ToRepair.Summary summary(long probe, Position position, long digest) {
    Map<BucketId, Long> roots = new HashMap<>();
    data().buckets().forEach((bucket, store) -> roots.put(bucket, store.digest()));
    boolean waiting = parting != null || site.neighbours.isAnyAbsent();
    return new ToRepair.Summary(
        probe, id, copy.revision(), copy.knowledge(), roots, isWhole(), waiting, position, digest);
  }

  /** A bucket actor's turn. */
  void run(@Nullable Owner owner) {
    awake = false;
    if (owner != null && !owner.equals(lastOwner) && repair != null) {
      // The last owner's writes may have reached another replica and not this one.
      repair.doubtHolders();
      pause();
    }
    lastOwner = owner;
    boolean repairing = isRepairing();
    coordinator.run(
        owner,
        repairing && site.now() < pausedUntil,
        isWhole() && !repairing && !site.neighbours.isAnyAbsent());
  }

  void tick(long now, boolean votes) {
    if (repair != null) {
      repair.tick(now, votes);
    } else if (parting != null) {
      parting.tick(now);
    }
    if (isBusy()) {
      readRepair.tick(now);
      wake();
    }
    if (data().earliestDeadline() != Long.MAX_VALUE) {
      long sure = site.clock.sureMillis();
      for (Change.Remove due : Expiry.due(data(), sure)) {
        copy.expire(due.bucket(), due.key(), sure);
        site.rest.stir();
      }
    }
  }

  void hurryRepair() {
    if (repair != null) {
      repair.hurry();
    }
  }

  void linkUp(Peer peer) {
    if (repair != null && peer.isHolder()) {
      repair.want(peer, Repair.Cause.NEWS);
      if (!isWhole()) {
        pause();
      }
    }
    attend();
  }

  void linkDown(Peer peer) {
    intake.linkDown(peer);
    if (repair != null) {
      repair.linkDown(peer);
    }
    attend();
  }

  void reseated() {
    if (peers.self().isHolder() != (repair != null)) {
      takeRole(false);
    }
    attend();
  }

  /** Follows a change of the links, the seats, or whom hints are kept for. */
  void attend() {
    coordinator.attend();
    if (parting != null) {
      parting.linksChanged();
    }
    if (isBusy() || hintBytes() > 0) {
      wake();
    }
  }

  /** Gives back what it has taken from the site, as the copy is dropped. */
  void close() {
    coordinator.close();
  }

  private void takeRole(boolean founder) {
    if (repair != null) {
      repair.close();
    }
    boolean holder = peers.self().isHolder();
    repair = holder ? new Repair(site, peers, copy, intake, founder, this::repaired) : null;
    parting = holder ? null : new Parting(site, peers, copy);
    if (holder && !copy.isBlank()) {
      peers.linkedHolders().forEach(other -> other.send(new ToRepair.Nudge()));
    }
  }

  private void pause() {
    pausedUntil = site.now() + site.limits.graceMillis();
  }

  private void repaired() {
    if (isBusy()) {
      wake();
    }
  }

  private void wake() {
    if (!awake) {
      awake = true;
      site.shell.wakeOwner(peers.range());
    }
  }
}
