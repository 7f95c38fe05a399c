package io.transactors.durable.internal.form;

import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;

/** Reads an absent primitive as zero. Jackson would take it for a null, which is refused. */
final class AbsentPrimitives extends BeanDeserializerModifier {
    private static final long serialVersionUID = 1L;

    @Override
    public JsonDeserializer<?> modifyDeserializer(
            DeserializationConfig config, BeanDescription bean, JsonDeserializer<?> deserializer) {
        Class<?> type = deserializer.handledType(); // the bean's class is primitive for some wrappers too
        return type != null && type.isPrimitive() ? new ZeroIfAbsent(deserializer) : deserializer;
    }

    private static final class ZeroIfAbsent extends DelegatingDeserializer {
        private static final long serialVersionUID = 1L;

        ZeroIfAbsent(JsonDeserializer<?> primitive) {
            super(primitive);
        }

        @Override
        protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> primitive) {
            return new ZeroIfAbsent(primitive);
        }

        @Override
        public Object getAbsentValue(DeserializationContext context) throws JsonMappingException {
            return getEmptyValue(context);
        }
    }
}
