package io.hypha.bench;

import io.hypha.bench.Generator.Sample;
import io.hypha.bench.Walk.Command;
import io.hypha.bench.Walk.Share;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The keys that one product holds, what each must read as, and the loads over them. */
final class Dataset {
  static final int KEYS = 100_000;
  private static final int SEED = 1;
  private static final int BULK_CLIENTS = 50;
  private static final int BULK_PIPELINE = 16;

  private final InetSocketAddress server;
  private final SplittableRandom random = new SplittableRandom(SEED);
  private final Share all;

  Dataset(InetSocketAddress server) {
    this(server, KEYS, KeySpace.VALUE_BYTES);
  }

  Dataset(InetSocketAddress server, int size, int valueBytes) {
    this.server = server;
    List<Integer> keys = new ArrayList<>(IntStream.range(0, size).boxed().toList());
    Collections.shuffle(keys, new Random(SEED));
    all =
        new Share(
            new KeySpace("key:", valueBytes), keys.stream().mapToInt(Integer::intValue).toArray());
  }

  /** Writes, or reads and checks, every key once. */
  void visitAll(Command command) {
    List<Walk> walks = all.split(BULK_CLIENTS).stream().map(s -> Walk.once(command, s)).toList();
    Generator.run(server, walks, BULK_PIPELINE);
  }

  /** Begins a load that lasts until it is stopped. No other may run meanwhile. */
  SteadyLoad runSteadily(int perSecond) {
    return SteadyLoad.start(server, all.split(SteadyLoad.CONNECTIONS), perSecond, random);
  }

  Sample run(Load load, Duration time) {
    List<Walk> walks =
        all.split(load.clients).stream()
            .map(share -> Walk.lasting(time, load.command, share, random))
            .toList();
    return Generator.run(server, walks, load.pipeline);
  }
}
