// With --traits-folder examples/traits, jobs can use this as "lights.flicker".
export default {
  description: 'Makes a light waver like a flame.',
  on: ['light'],
  props: {
    depth: { type: 'number', minimum: 0, maximum: 1, default: 0.3, description: 'The largest share that is lost.' },
    rate: { type: 'number', minimum: 0, default: 6, description: 'Flickers a second.' },
  },
  create(context) {
    const path = `${context.self.path}.intensity`;
    return {
      render({ time }) {
        const { depth, rate } = context.props;
        const phase = 2 * Math.PI * rate * time;
        const dip = (2 + Math.sin(phase) + Math.sin(phase * 0.37)) / 4;
        context.set(path, context.get(path) * (1 - depth * dip));
      },
    };
  },
};
