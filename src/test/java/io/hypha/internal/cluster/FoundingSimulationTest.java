package io.hypha.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** Seeds start, die and lose touch in any order, while greetings are lost or arrive late. */
class FoundingSimulationTest {
  /** How the nodes are named as seeds. */
  private enum Naming {
    /** Each by its fixed address. */
    LIST,
    /** One name gives every running node, and for a while the addresses of dead ones. */
    FULL_NAME,
    /** One name gives any of those, and others each time. */
    PARTIAL_NAME
  }

  @Property(tries = 2000, seed = "7355", shrinking = ShrinkingMode.OFF)
  void liveNodesNeverHoldTwoChartersAndAllHoldOneInTheEnd(@ForAll long seed) {
    check(new World(new Random(seed), Naming.LIST), run -> true);
  }

  @Property(tries = 200, seed = "7355", shrinking = ShrinkingMode.OFF)
  void soItIsWithANameThatGivesEveryRunningNode(@ForAll long seed) {
    check(new World(new Random(seed), Naming.FULL_NAME), run -> true);
  }

  /** A node that is no founder may be left with the charter of dead ones, which serves nothing. */
  @Property(tries = 300, seed = "7355", shrinking = ShrinkingMode.OFF)
  void foundersOfAMajorityNeverHoldTwoChartersWhateverTheNameGives(@ForAll long seed) {
    check(
        new World(new Random(seed), Naming.PARTIAL_NAME),
        run -> run.charter.founders().contains(run.self));
  }

  private static void check(World world, Predicate<World.Run> counted) {
    for (int i = 0; i < 600 && !world.isDecided(); i++) {
      world.disturb();
      world.step();
      assertThat(world.charters(counted)).hasSizeLessThanOrEqualTo(1);
    }
    world.heal();
    for (int i = 0; i < 20_000 && !world.allChartered(); i++) {
      world.step();
    }
    assertThat(world.allChartered()).isTrue();
    assertThat(world.charters(counted)).hasSizeLessThanOrEqualTo(1);
  }

  private static final class World {
    private final Random random;
    private final Naming naming;
    private final OptionalInt founders;

    /** Where each node runs, or last ran. Under a name it may return on a new address. */
    private final List<Address> seeds = new ArrayList<>();

    private final Set<Address> stale = new HashSet<>();
    private final Map<Address, Run> live = new HashMap<>();
    private final Set<Address> cutOff = new HashSet<>();
    private List<Address> unlisted = List.of();
    private boolean healed;
    private int deathsLeft = Integer.MAX_VALUE;
    private long incarnations;
    private Duration age = Duration.ZERO;

    World(Random random, Naming naming) {
      this.random = random;
      this.naming = naming;
      int size = (naming == Naming.PARTIAL_NAME ? 3 : 2) + random.nextInt(3);
      IntStream.range(0, size).forEach(i -> seeds.add(new Address("seed.invalid", i)));
      int majority = Math.min(size, size / 2 + 1 + random.nextInt(3) / 2);
      founders = naming == Naming.LIST ? OptionalInt.empty() : OptionalInt.of(majority);
      if (naming == Naming.PARTIAL_NAME) {
        // Any two groups of founders then share a run.
        deathsLeft = 2 * majority - size - 1;
      }
    }

    void disturb() {
      Address address = pick(seeds);
      Run run = live.get(address);
      // A death is likeliest where it is most dangerous: while few hold the charter.
      int lifetime = run != null && run.charter != null && !allChartered() ? 6 : 150;
      if (run == null) {
        if (random.nextInt(3) == 0) {
          start(address);
        }
      } else if (deathsLeft > 0 && random.nextInt(lifetime) == 0) {
        deathsLeft--;
        live.remove(address);
        stale.add(address);
      } else if (random.nextInt(10) == 0 && !cutOff.remove(address) && random.nextInt(15) == 0) {
        cutOff.add(address);
      }
      stale.removeIf(dead -> random.nextInt(10) == 0);
    }

    void heal() {
      healed = true;
      cutOff.clear();
      stale.clear();
      List.copyOf(seeds).stream().filter(seed -> !live.containsKey(seed)).forEach(this::start);
    }

    void step() {
      // Faults end before a pledge lapses.
      age = age.plusMillis(50);
      Run run = live.get(pick(seeds));
      if (run != null && run.charter == null && random.nextDouble() < run.speed) {
        run.step();
      }
    }

    List<Long> charters(Predicate<Run> counted) {
      return live.values().stream()
          .filter(run -> run.charter != null && counted.test(run))
          .map(run -> run.charter)
          .map(Charter::clusterId)
          .distinct()
          .toList();
    }

    boolean isDecided() {
      return deathsLeft == 0 && live.size() == seeds.size() && allChartered();
    }

    boolean allChartered() {
      return live.values().stream().allMatch(run -> run.charter != null);
    }

    /** A node may come back under another id, which can change who founds. */
    private void start(Address old) {
      boolean moves = naming != Naming.LIST && random.nextBoolean();
      Address address = moves ? new Address("pod" + incarnations + ".invalid", old.port()) : old;
      seeds.set(old.port(), address);
      NodeId id = new NodeId(pick(List.of("m", "m", "m", "a", "z")) + address.port());
      Run run = new Run(new NodeInfo(id, ++incarnations, address, "", 1));
      live.put(address, run);
      run.beginRound();
    }

    /** A partial answer lasts a while, as in a cache, so that two nodes can agree on one. */
    private Seeds lookUp(Seeds last) {
      Set<Address> found = new HashSet<>(naming == Naming.LIST ? seeds : live.keySet());
      found.addAll(stale);
      if (naming == Naming.PARTIAL_NAME && !healed) {
        if (random.nextInt(12) == 0) {
          unlisted = seeds.stream().filter(seed -> random.nextInt(3) == 0).toList();
        }
        if (last != null && random.nextBoolean()) {
          return last;
        }
        found.removeAll(unlisted);
      }
      return new Seeds(found, Map.of());
    }

    private <T> T pick(List<T> items) {
      return items.get(random.nextInt(items.size()));
    }

    private final class Run {
      final NodeInfo self;
      final Founding founding;
      final double speed = random.nextBoolean() ? 1 : 0.2;
      final List<Address> unasked = new ArrayList<>();
      final Map<Address, Greeting> answers = new HashMap<>();
      final Map<Address, String> silent = new HashMap<>();
      Seeds found;
      Charter charter;

      Run(NodeInfo self) {
        this.self = self;
        founding = new Founding(self, Runs.LAYOUT, founders, Duration.ZERO, random::nextLong);
      }

      /** Reading a greeting and acting on it are separate steps, with any delay between. */
      void step() {
        if (unasked.isEmpty() || answers.values().stream().anyMatch(founding::isEnough)) {
          conclude();
          return;
        }
        Address target = unasked.remove(random.nextInt(unasked.size()));
        Run peer = live.get(target);
        boolean split = cutOff.contains(target) != cutOff.contains(self.address());
        if (peer == null || split || (!healed && random.nextDouble() < 0.03)) {
          silent.put(target, "lost");
        } else {
          answers.put(target, peer.greeting());
        }
      }

      private Greeting greeting() {
        return charter == null
            ? founding.greeting()
            : new Greeting(
                self,
                Runs.LAYOUT,
                Set.of(),
                Optional.of(charter),
                List.of(),
                0,
                List.of(),
                Set.of());
      }

      private void conclude() {
        Founding.Verdict verdict =
            founding.decide(
                new Founding.Findings(found, new Round(answers, silent), Set.of(), age));
        assertThat(verdict).isNotInstanceOf(Founding.Refuse.class);
        if (verdict instanceof Founding.Found founded) {
          charter = founded.charter();
        } else if (verdict instanceof Founding.Adopt adopt) {
          charter = adopt.charter();
        }
        beginRound();
      }

      private void beginRound() {
        answers.clear();
        silent.clear();
        unasked.clear();
        found = lookUp(found);
        unasked.addAll(founding.targets(found));
      }
    }
  }
}
