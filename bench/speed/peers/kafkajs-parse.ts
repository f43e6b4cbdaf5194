// A plain kafkajs consumer that parses each message, and commits its position. Arguments: broker, group, topic.
import kafkajs from 'kafkajs';

const [broker, groupId, topic] = process.argv.slice(2);
const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING }).consumer({
  groupId,
  maxWaitTimeInMs: 100,
});
await consumer.connect();
await consumer.subscribe({ topic, fromBeginning: true });
await consumer.run({
  eachBatch({ batch }) {
    for (const { value } of batch.messages) JSON.parse(String(value));
    return Promise.resolve();
  },
});
