package io.hypha.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** Seeds start, die and lose touch in any order, while greetings are lost or arrive late. */
class FoundingSimulationTest {
  @Property(tries = 2000, seed = "7355", shrinking = ShrinkingMode.OFF)
  void liveNodesNeverHoldTwoChartersAndAllHoldOneInTheEnd(@ForAll long seed) {
    World world = new World(new Random(seed));
    for (int i = 0; i < 600; i++) {
      world.disturb();
      world.step();
      assertThat(world.charters()).hasSizeLessThanOrEqualTo(1);
    }
    world.heal();
    for (int i = 0; i < 20_000 && !world.allChartered(); i++) {
      world.step();
    }
    assertThat(world.allChartered()).isTrue();
    assertThat(world.charters()).hasSize(1);
  }

  private static final class World {
    private final Random random;
    private final List<Address> seeds;
    private final Map<Address, Run> live = new HashMap<>();
    private final Set<Address> cutOff = new HashSet<>();
    private double loss = 0.03;
    private long incarnations;

    World(Random random) {
      this.random = random;
      seeds =
          IntStream.range(0, 2 + random.nextInt(3))
              .mapToObj(i -> new Address("seed.invalid", i))
              .toList();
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
      } else if (random.nextInt(lifetime) == 0) {
        live.remove(address);
      } else if (random.nextInt(10) == 0 && !cutOff.remove(address) && random.nextInt(15) == 0) {
        cutOff.add(address);
      }
    }

    void heal() {
      loss = 0;
      cutOff.clear();
      seeds.stream().filter(seed -> !live.containsKey(seed)).forEach(this::start);
    }

    void step() {
      Run run = live.get(pick(seeds));
      if (run != null && run.charter == null && random.nextDouble() < run.speed) {
        run.step();
      }
    }

    List<Long> charters() {
      return live.values().stream()
          .map(run -> run.charter)
          .filter(Objects::nonNull)
          .map(Charter::clusterId)
          .distinct()
          .toList();
    }

    boolean allChartered() {
      return live.values().stream().allMatch(run -> run.charter != null);
    }

    /** A node may come back under another id, which can change who founds. */
    private void start(Address address) {
      NodeId id = new NodeId(pick(List.of("m", "m", "m", "a", "z")) + address.port());
      live.put(address, new Run(new NodeInfo(id, ++incarnations, address, "", 1)));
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
      Charter charter;

      Run(NodeInfo self) {
        this.self = self;
        founding = new Founding(self, Runs.LAYOUT, seeds, random::nextLong);
        beginRound();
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
        if (peer == null || split || random.nextDouble() < loss) {
          silent.put(target, "lost");
        } else {
          answers.put(target, peer.greeting());
        }
      }

      private Greeting greeting() {
        return charter == null
            ? founding.greeting()
            : new Greeting(
                self, Runs.LAYOUT, Set.of(), Optional.of(charter), List.of(), 0, List.of());
      }

      private void conclude() {
        Founding.Verdict verdict = founding.decide(new Round(answers, silent));
        assertThat(verdict).isNotInstanceOf(Founding.Refuse.class);
        if (verdict instanceof Founding.Found found) {
          charter = found.charter();
        } else if (verdict instanceof Founding.Adopt adopt) {
          charter = adopt.charter();
        }
        beginRound();
      }

      private void beginRound() {
        answers.clear();
        silent.clear();
        unasked.clear();
        seeds.stream().filter(founding.targets()::contains).forEach(unasked::add);
      }
    }
  }
}
