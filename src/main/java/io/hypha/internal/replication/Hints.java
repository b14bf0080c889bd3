package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.merge.Note;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.store.Dot;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The writes that one copy accepted as their origin, kept in order until every holder has them.
 *
 * <p>The copy has each of them too, so a dropped hint loses nothing: the holder finds a gap, and
 * repairs. A node without a seat drops none, and refuses writes when it has too many.
 */
final class Hints {
  /**
   * How far one holder has come. Notes are numbered from 0, so the number of one is the counter
   * before it.
   */
  private static final class Lane {
    final NodeId node;
    @Nullable Peer peer;
    long received;

    /** Below {@link #received} while the holder has a gap to repair. */
    long marked;

    long next;

    /** The notes before this waited for the link, and go at the handoff's pace. */
    long backlogEnd;

    long resendAt;

    Lane(NodeId node) {
      this.node = node;
    }
  }

  private final Site site;
  private final Peers peers;
  private final long origin;
  private final Runnable wake;
  private final Numbered<Note> notes = new Numbered<>();
  private final List<Lane> lanes = new ArrayList<>();
  private long bytes;
  private boolean inCustody;

  /** {@code wake} asks for a call of {@link #send}. */
  Hints(Site site, Peers peers, long origin, Runnable wake) {
    this.site = site;
    this.peers = peers;
    this.origin = origin;
    this.wake = wake;
    attend();
  }

  Dot nextDot() {
    return new Dot(origin, notes.end() + 1);
  }

  boolean isEmpty() {
    return notes.isEmpty();
  }

  /** Those that may be dropped. */
  long expendableBytes() {
    return inCustody ? 0 : bytes;
  }

  void add(Note note) {
    notes.add(note);
    charge(note.weight());
  }

  /**
   * Follows a change of the links or the seats. A new holder inherits the hints of the one that it
   * replaces.
   */
  void attend() {
    List<NodeId> holders = new ArrayList<>(peers.seats().holders());
    holders.remove(peers.self().id());
    lanes.removeIf(lane -> !holders.remove(lane.node));
    holders.forEach(node -> lanes.add(new Lane(node)));
    for (Lane lane : lanes) {
      Peer peer = peers.linkTo(lane.node);
      if (!Objects.equals(peer, lane.peer)) {
        lane.peer = peer;
        lane.marked = 0;
        lane.next = lane.received;
        lane.backlogEnd = notes.end();
      }
    }
    long kept = bytes;
    charge(-kept);
    inCustody = !peers.self().isHolder();
    charge(kept);
  }

  void received(Peer from, ToAvailable.Receipt receipt) {
    Dot through = receipt.through();
    for (Lane lane : lanes) {
      if (!from.equals(lane.peer) || through.origin() != origin) {
        continue;
      }
      lane.marked = Math.max(lane.marked, receipt.marked());
      if (through.counter() > lane.received) {
        lane.received = through.counter();
        lane.next = Math.max(lane.next, lane.received);
        lane.resendAt = site.now() + 2 * site.limits.heartbeatMillis();
      }
    }
  }

  /** The set of the voters that have a write, this node among them if it is one. */
  int having(long counter) {
    int set = peers.self().bit();
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      set |= lane.peer != null && lane.received >= counter ? lane.peer.bit() : 0;
    }
    return set;
  }

  /** Whether a holder that is in reach lacks a write. */
  boolean isPending() {
    for (int i = 0; i < lanes.size(); i++) {
      if (lanes.get(i).peer != null && lanes.get(i).marked < notes.end()) {
        return true;
      }
    }
    return false;
  }

  /** {@code urgent} lifts the pace, as a client is waiting behind the replay. */
  void send(long now, boolean urgent) {
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      if (lane.peer != null && lane.marked < notes.end()) {
        send(lane, lane.peer, now, urgent);
      }
    }
  }

  /** Drops the notes that nobody waits for; and while memory is short, any below a counter. */
  void trim(long keepFrom) {
    long everywhere = notes.end();
    long wanted = notes.end();
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      everywhere = Math.min(everywhere, lane.received);
      wanted = inCustody || peers.takesHints(lane.node) ? Math.min(wanted, lane.received) : wanted;
    }
    while (!notes.isEmpty()
        && notes.first() + 1 < keepFrom
        && (notes.first() < wanted || isCrowded())) {
      site.handoff.countDropped(notes.first() < everywhere ? 0 : 1);
      dropOldest();
    }
  }

  void clear() {
    while (!notes.isEmpty()) {
      dropOldest();
    }
  }

  private void send(Lane lane, Peer peer, long now, boolean urgent) {
    long oldest = Math.max(lane.received, notes.first());
    if (lane.next < oldest || now >= lane.resendAt) {
      lane.next = oldest;
    }
    // An empty push shows the holder its gap, and asks whether that is closed yet.
    boolean due = lane.next < notes.end() || now >= lane.resendAt;
    for (; due && peer.isWritable(); due = lane.next < notes.end()) {
      boolean replay = lane.next < lane.backlogEnd;
      long room =
          replay && !urgent && lane.next < notes.end()
              ? Math.min(site.limits.batchBytes(), site.handoff.credit(wake))
              : site.limits.batchBytes();
      if (room <= 0) {
        return;
      }
      long first = lane.next;
      List<Note> batch = new ArrayList<>();
      long weight = 0;
      for (; lane.next < notes.end() && weight < room; lane.next++) {
        batch.add(notes.get(lane.next));
        weight += notes.get(lane.next).weight();
      }
      if (replay) {
        site.handoff.countReplayed(batch.size(), weight);
      }
      if (first == oldest) {
        lane.resendAt = now + 2 * site.limits.heartbeatMillis();
      }
      peer.send(new ToAvailable.Push(origin, first + 1, first == oldest, batch));
    }
  }

  private boolean isCrowded() {
    return !inCustody && !site.tails.hasRoom() && bytes > site.tailShare;
  }

  private void dropOldest() {
    charge(-requireNonNull(notes.remove(notes.first())).weight());
  }

  private void charge(long weight) {
    bytes += weight;
    site.tails.take(weight);
    site.custody.take(inCustody ? weight : 0);
  }
}
