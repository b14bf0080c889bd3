package io.hypha.internal.node;

import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.command.Catalog;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.CommandException.Kind;
import io.hypha.internal.control.ControlException;
import io.hypha.internal.control.ControlPlane;
import io.hypha.internal.node.Registrar.Finding;
import io.hypha.internal.node.Registrar.Inquiry;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.apache.pekko.actor.typed.ActorSystem;

/**
 * The buckets of the charter. A definition never changes, so one that this node has is used at
 * once. Anything else is a question for the leader's {@link Registrar}, repeated until the
 * request's time is up.
 */
final class CharterCatalog implements Catalog {
  private static final String MODE = "mode";
  private static final String WRITE = "write";
  private static final String READ = "read";
  private static final String MAX_VALUE_SIZE = "max-value-size";
  private static final String MIN_REPLICAS = "min-replicas";

  /** Short enough to leave time for the next leader, if this one has died. */
  private static final Duration ATTEMPT = Duration.ofSeconds(1);

  private static final Duration PAUSE = Duration.ofMillis(50);
  private static final int MOST_INQUIRIES = 4_096;

  private final CurrentCharter charters;
  private final ControlPlane control;
  private final ActorSystem<?> system;
  private final Duration timeout;
  private final Semaphore room = new Semaphore(MOST_INQUIRIES);

  CharterCatalog(
      CurrentCharter charters, ControlPlane control, ActorSystem<?> system, Duration timeout) {
    this.charters = charters;
    this.control = control;
    this.system = system;
    this.timeout = timeout;
    control.serve(Inquiry.class, new Registrar(control)::answer);
  }

  @Override
  public CompletableFuture<Optional<BucketPolicy>> find(String name) {
    return resolve(new Inquiry(name, Optional.empty()));
  }

  @Override
  public CompletableFuture<BucketPolicy> addIfAbsent(BucketPolicy policy) {
    return resolve(new Inquiry(policy.name(), Optional.of(settingsOf(policy))))
        .thenApply(
            found ->
                found.orElseThrow(
                    () ->
                        new CommandException(
                            Kind.TOO_LARGE,
                            "bucket %s was not created: the cluster has %d created buckets, which is the most"
                                .formatted(policy.name(), Registrar.MOST_BUCKETS))));
  }

  private CompletableFuture<Optional<BucketPolicy>> resolve(Inquiry inquiry) {
    String name = inquiry.name();
    Optional<Map<String, String>> known = charters.find().map(own -> own.buckets().get(name));
    CompletableFuture<Finding> finding =
        known.isPresent()
            ? CompletableFuture.completedFuture(new Finding(known))
            : new Pursuit(inquiry).begin();
    return finding.thenApply(found -> found.settings().map(settings -> policyOf(name, settings)));
  }

  private static Map<String, String> settingsOf(BucketPolicy policy) {
    return Map.of(
        MODE, policy.mode().name().toLowerCase(Locale.ROOT),
        WRITE, policy.write().name().toLowerCase(Locale.ROOT),
        READ, policy.read().name().toLowerCase(Locale.ROOT),
        MAX_VALUE_SIZE, Integer.toString(policy.maxValueSize()),
        MIN_REPLICAS, Integer.toString(policy.minReplicas()));
  }

  private static BucketPolicy policyOf(String name, Map<String, String> settings) {
    try {
      return new BucketPolicy(
          name,
          BucketId.Mode.valueOf(settings.getOrDefault(MODE, "consistent").toUpperCase(Locale.ROOT)),
          Level.valueOf(settings.getOrDefault(WRITE, "").toUpperCase(Locale.ROOT)),
          Level.valueOf(settings.getOrDefault(READ, "").toUpperCase(Locale.ROOT)),
          Integer.parseInt(settings.getOrDefault(MAX_VALUE_SIZE, "")),
          Integer.parseInt(settings.getOrDefault(MIN_REPLICAS, "")),
          OptionalInt.empty());
    } catch (IllegalArgumentException e) {
      throw new CommandException(
          Kind.INVALID, "bucket " + name + " was defined by a newer Hypha; upgrade this node");
    }
  }

  /** One inquiry, from leader to leader. Its steps follow each other, on any threads. */
  private final class Pursuit {
    private final Inquiry inquiry;
    private final long deadline = System.nanoTime() + timeout.toNanos();
    private final CompletableFuture<Finding> finding = new CompletableFuture<>();
    private boolean asked;

    Pursuit(Inquiry inquiry) {
      this.inquiry = inquiry;
    }

    CompletableFuture<Finding> begin() {
      if (!room.tryAcquire()) {
        fail("too many requests are waiting for the control log");
        return finding;
      }
      attempt();
      return finding.whenComplete((found, failure) -> room.release());
    }

    private void attempt() {
      Optional<NodeInfo> leader = control.view().leader();
      if (leader.isEmpty()) {
        retry("the control log has no leader");
        return;
      }
      asked = true;
      Duration patience = Collections.min(List.of(ATTEMPT, remaining()));
      var unused =
          control
              .ask(leader.get().address(), inquiry, Finding.class, patience)
              .whenComplete(
                  (found, failure) -> {
                    if (failure == null) {
                      finding.complete(found);
                    } else {
                      retry(ControlException.reasonOf(failure));
                    }
                  });
    }

    private void retry(String reason) {
      // The timer may be late by as much as the pause itself.
      if (remaining().compareTo(PAUSE.multipliedBy(2)) <= 0 || control.isClosed()) {
        fail(reason);
        return;
      }
      try {
        system.scheduler().scheduleOnce(PAUSE, this::attempt, system.executionContext());
      } catch (IllegalStateException schedulerStopped) {
        fail(reason);
      }
    }

    private void fail(String reason) {
      String bucket = "bucket " + inquiry.name();
      finding.completeExceptionally(
          inquiry.ifAbsent().isEmpty()
              ? new CommandException(
                  Kind.UNAVAILABLE, bucket + " could not be looked up: " + reason)
              : asked
                  ? new CommandException(
                      Kind.IN_DOUBT, bucket + " may not have been created: " + reason)
                  : new CommandException(Kind.UNAVAILABLE, bucket + " was not created: " + reason));
    }

    private Duration remaining() {
      return Duration.ofNanos(Math.max(0, deadline - System.nanoTime()));
    }
  }
}
