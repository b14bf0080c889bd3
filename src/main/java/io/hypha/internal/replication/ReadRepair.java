package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Knowledge;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * What a read of an available bucket at {@code QUORUM} or {@code ALL} does before it runs. It asks
 * the other voters for any entry of its keys that differs, merges that, and sends the result back
 * to those that lacked it.
 */
final class ReadRepair {
  /** One read's question. */
  static final class Check {
    private final ToAvailable.Compare question;
    private final Set<Peer> answered = new HashSet<>();
    private int whole;
    private long askAt;

    private Check(ToAvailable.Compare question, long now) {
      this.question = question;
      askAt = now;
    }
  }

  private final Site site;
  private final Peers peers;
  private final AvailableCopy copy;
  private final Intake intake;
  private final BooleanSupplier whole;
  private final Map<Long, Check> open = new LinkedHashMap<>();

  ReadRepair(Site site, Peers peers, AvailableCopy copy, Intake intake, BooleanSupplier whole) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    this.intake = intake;
    this.whole = whole;
  }

  Check begin(BucketId bucket, List<byte[]> keys) {
    List<Long> digests = keys.stream().map(key -> digest(bucket, key)).toList();
    Check check =
        new Check(new ToAvailable.Compare(site.nextId(), bucket, keys, digests), site.now());
    open.put(check.question.id(), check);
    ask(check, site.now());
    return check;
  }

  /** Whether enough whole copies have answered, or else all that are in reach. */
  boolean isMet(Check check, Level level) {
    return check.answered.containsAll(peers.linkedVoters())
        || (level == Level.QUORUM
            && peers
                .quorum()
                .isMetBy(check.whole | (whole.getAsBoolean() ? peers.self().bit() : 0)));
  }

  void end(Check check) {
    open.remove(check.question.id());
  }

  void tick(long now) {
    open.values().forEach(check -> ask(check, now));
  }

  void asked(Peer from, ToAvailable.Compare question) {
    List<ToAvailable.Version> differing = new ArrayList<>();
    for (int i = 0; i < question.keys().size(); i++) {
      byte[] key = question.keys().get(i);
      if (digest(question.bucket(), key) != question.digests().get(i)) {
        differing.add(new ToAvailable.Version(key, copy.get(question.bucket(), key)));
      }
    }
    send(from, question.id(), question.bucket(), differing);
  }

  /** An answer that comes after its read has run still repairs. */
  void received(Peer from, ToAvailable.Versions answer) {
    copy.learn(answer.knowledge());
    List<ToAvailable.Version> lacking = new ArrayList<>();
    for (ToAvailable.Version theirs : answer.versions()) {
      boolean changed =
          intake.merge(answer.bucket(), theirs.key(), theirs.entry(), answer.knowledge().seen());
      site.antiEntropy.countRepaired(changed ? 1 : 0);
      Entry merged = copy.get(answer.bucket(), theirs.key());
      if (!AvailableCopy.isSame(merged, theirs.entry())) {
        lacking.add(new ToAvailable.Version(theirs.key(), merged));
      }
    }
    if (!lacking.isEmpty() && answer.id() != ToAvailable.Versions.UNASKED) {
      send(from, ToAvailable.Versions.UNASKED, answer.bucket(), lacking);
    }
    Check check = open.get(answer.id());
    if (check != null) {
      check.answered.add(from);
      check.whole |= answer.whole() ? from.bit() : 0;
    }
  }

  private void ask(Check check, long now) {
    if (now >= check.askAt) {
      check.askAt = now + site.limits.heartbeatMillis();
      for (Peer voter : peers.linkedVoters()) {
        if (!check.answered.contains(voter) && voter.isWritable()) {
          voter.send(check.question);
        }
      }
    }
  }

  private void send(Peer to, long id, BucketId bucket, List<ToAvailable.Version> versions) {
    if (versions.isEmpty() || to.isWritable()) {
      Knowledge knowledge = versions.isEmpty() ? Knowledge.NONE : copy.knowledge();
      to.send(new ToAvailable.Versions(id, whole.getAsBoolean(), bucket, versions, knowledge));
    }
  }

  private long digest(BucketId bucket, byte[] key) {
    Entry entry = copy.get(bucket, key);
    return entry == null ? 0 : copy.data().orEmpty(bucket).digestOf(entry);
  }
}
