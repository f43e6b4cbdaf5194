import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/**
 * Rolls ticks up into daily OHLC, exactly once, and does nothing else. It is tuned: a streaming JSON parser, a cached
 * store in memory, a binary bar, large polls, and a thread for each core.
 * Arguments: brokers, group, input topic, output topic, state folder.
 */
public class DailyOhlc extends ContextualProcessor<String, byte[], String, byte[]> {
  private static final int DAY = 0, OPEN = 8, HIGH = 16, LOW = 24, CLOSE = 32, BAR_BYTES = 40;
  private static final JsonFactory JSON = new JsonFactory();
  private KeyValueStore<String, byte[]> bars;
  private String lastDate = "?";
  private long lastDay;

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    bars = context.getStateStore("bars");
  }

  @Override
  public void process(Record<String, byte[]> record) {
    double price = Double.NaN;
    try (JsonParser parser = JSON.createParser(record.value())) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String name = parser.currentName();
        parser.nextToken();
        if (name.equals("price")) price = parser.getDoubleValue();
        else if (name.equals("time") && !parser.getText().startsWith(lastDate)) {
          lastDate = parser.getText().substring(0, 10);
          lastDay = LocalDate.parse(lastDate).toEpochDay();
        }
      }
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }

    byte[] stored = bars.get(record.key());
    ByteBuffer bar = ByteBuffer.wrap(stored == null ? new byte[BAR_BYTES] : stored.clone());
    if (bar.getLong(DAY) != lastDay) {
      if (stored != null) context().forward(record.withValue(stored));
      bar.putLong(DAY, lastDay).putDouble(OPEN, price).putDouble(HIGH, price).putDouble(LOW, price);
    }
    bar.putDouble(HIGH, Math.max(price, bar.getDouble(HIGH)));
    bar.putDouble(LOW, Math.min(price, bar.getDouble(LOW))).putDouble(CLOSE, price);
    bars.put(record.key(), bar.array());
  }

  public static void main(String[] args) {
    var keys = Serdes.String();
    var values = Serdes.ByteArray();
    Topology topology = new Topology()
        .addSource("ticks", keys.deserializer(), values.deserializer(), args[2])
        .addProcessor("roll-up", DailyOhlc::new, "ticks")
        .addStateStore(
            Stores.keyValueStoreBuilder(Stores.inMemoryKeyValueStore("bars"), keys, values).withCachingEnabled(),
            "roll-up")
        .addSink("days", args[3], keys.serializer(), values.serializer(), "roll-up");

    Properties settings = new Properties();
    settings.put("bootstrap.servers", args[0]);
    settings.put("application.id", args[1]);
    settings.put("state.dir", args[4]);
    settings.put("processing.guarantee", "exactly_once_v2");
    settings.put("num.stream.threads", Runtime.getRuntime().availableProcessors());
    settings.put("commit.interval.ms", 250);
    settings.put("statestore.cache.max.bytes", 64 << 20);
    settings.put("buffered.records.per.partition", 20_000);
    settings.put("max.poll.records", 10_000);
    settings.put("max.partition.fetch.bytes", 4 << 20);
    settings.put("receive.buffer.bytes", 1 << 20);
    settings.put("batch.size", 256 << 10);
    new KafkaStreams(topology, settings).start();
  }
}

