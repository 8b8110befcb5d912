repo:
  namespace: triplemill
  api: v2.0
