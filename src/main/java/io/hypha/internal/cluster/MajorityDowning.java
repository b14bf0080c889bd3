package io.hypha.internal.cluster;

import java.time.Duration;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Props;
import org.apache.pekko.cluster.Cluster;
import org.apache.pekko.cluster.DowningProvider;
import scala.Option;
import scala.concurrent.duration.FiniteDuration;

/**
 * Applies {@link Downing} to a Pekko cluster. Unlike Pekko's own resolver it never stops a
 * minority.
 *
 * <p>Never rename or move this class: Pekko requires the same name on every member.
 */
public final class MajorityDowning extends DowningProvider {
  private final Duration patience;

  public MajorityDowning(ActorSystem system) {
    patience = system.settings().config().getDuration("pekko.cluster.majority-downing.patience");
  }

  /** None: ballots keep a removed node from doing harm, so its work may move at once. */
  @Override
  public FiniteDuration downRemovalMargin() {
    return scala.concurrent.duration.Duration.Zero();
  }

  @Override
  public Option<Props> downingActorProps() {
    return Option.apply(Props.create(Judge.class, () -> new Judge(new Downing(patience))));
  }

  /** Takes the evidence from the event stream. */
  private static final class Judge extends AbstractActor {
    private final Downing downing;

    Judge(Downing downing) {
      this.downing = downing;
    }

    @Override
    public void preStart() {
      getContext().getSystem().getEventStream().subscribe(getSelf(), Downing.Evidence.class);
    }

    @Override
    public Receive createReceive() {
      return receiveBuilder().match(Downing.Evidence.class, this::judge).build();
    }

    private void judge(Downing.Evidence evidence) {
      Cluster cluster = Cluster.get(getContext().getSystem());
      for (Seat seat : downing.decide(evidence, System.nanoTime())) {
        // Pekko downs by address, and by now a successor may have joined from the same one.
        for (org.apache.pekko.cluster.Member member : cluster.state().getUnreachable()) {
          if (member.uniqueAddress().longUid() == seat.uid()) {
            cluster.down(member.address());
          }
        }
      }
    }
  }
}
