package io.hypha.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.link.TestPeer.Note;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FramesTest implements FrameReader.Receiver<Note> {
  private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(false);
  private final FrameReader<Note> reader = new FrameReader<>(allocator, TestPeer.CODEC, this);
  private final List<String> received = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 100, 200_000})
  void framesSurviveHoweverTheStreamIsCut(int longestRead) {
    Random random = new Random(longestRead);
    Outbox<Note> outbox = new Outbox<>(TestPeer.CODEC);
    List<String> sent = new ArrayList<>();
    for (int n = 0; n < 300; n++) {
      Note note = new Note(n, new byte[random.nextInt(n % 100 == 0 ? 150_000 : 40)]);
      random.nextBytes(note.payload());
      outbox.addMessage(n, note);
      sent.add(describe(n, note));
      if (random.nextBoolean()) {
        outbox.addSignal(Frames.PING);
        sent.add("signal " + Frames.PING);
      }
    }

    while (!outbox.isEmpty()) {
      ByteBuf batch = outbox.takeBatch(allocator);
      while (batch.isReadable()) {
        int count = Math.min(batch.readableBytes(), 1 + random.nextInt(longestRead));
        reader.read(batch.readSlice(count));
      }
      batch.release();
    }

    assertThat(received).isEqualTo(sent);
    assertThat(outbox.weight()).isZero();
    assertThat(allocated()).isZero();
  }

  @Test
  void memosGoFirstAndThoseBeyondTheirBoundAreDropped() {
    Outbox<Note> outbox = new Outbox<>(TestPeer.CODEC);
    outbox.addSignal(Frames.PING);
    for (int n = 0; n < 5; n++) {
      outbox.addMemo(new Memo(Memos.Topic.LETTER, new byte[3 << 20]));
    }

    while (!outbox.isEmpty()) {
      ByteBuf batch = outbox.takeBatch(allocator);
      reader.read(batch);
      batch.release();
    }

    assertThat(received).containsExactly("LETTER 3145728", "LETTER 3145728", "signal -1");
  }

  @Test
  void declaredLengthAloneAllocatesNothing() {
    reader.read(Unpooled.buffer().writeInt(Frames.MAX_LENGTH));
    reader.read(Unpooled.wrappedBuffer(new byte[1000]));

    assertThat(allocated()).isBetween(1000L, 4000L);
    reader.release();
    assertThat(allocated()).isZero();
  }

  @Override
  public void message(int range, Note note) {
    received.add(describe(range, note));
  }

  @Override
  public void memo(Memo memo) {
    received.add(memo.topic() + " " + memo.bytes().length);
  }

  @Override
  public void signal(int signal) {
    received.add("signal " + signal);
  }

  private long allocated() {
    return allocator.metric().usedDirectMemory() + allocator.metric().usedHeapMemory();
  }

  private static String describe(int range, Note note) {
    return range + " " + note.number() + " " + Arrays.hashCode(note.payload());
  }
}
